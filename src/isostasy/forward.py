"""The finite-amplitude spectral forward model, for any stack of layers.

The potential of masses of density ρ at height z above the sphere R has the coefficients

    Cₙₘ = 4πGR² / (GM (2n+1)) · mean over the sphere of [ Yₙₘ ∫ ρ(z) (1 + z/R)^(n+2) dz ],

which is Tenzer and Bagherbandi (2012), eqs. 2-9, before their binomial expansion. With the kernel separated
by `isostasy.series`, the integrals of all layers are summed on the grid and transformed together.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from isostasy import grids, harmonics, series
from isostasy.constants import GM, RADIUS, G
from isostasy.errors import InputError
from isostasy.harmonics import Array, Mesh

Field = float | Array
"""A constant, a global grid of cells, or coefficients of shape (2, L+1, L+1)."""

_BLOCK_VALUES = 32768  # two arrays of this size stay in a core's second-level cache
_STEP = 500.0  # m; height ranges are rounded outward to this, so that iterations reuse an expansion


@dataclass(frozen=True, eq=False)
class Layer:
    """Mass between two surfaces. Where ``top`` lies below ``bottom`` it counts as negative.

    Each field is a constant, a global grid of cells (south to north, eastward from 180° W; a DataArray is
    oriented by its coordinates), or 4π-normalised coefficients of shape (2, L+1, L+1).

    Attributes
    ----------
    top, bottom
        Heights above sea level, m.
    density
        Density or density contrast at sea level, kg/m³.
    depth_terms
        a₁, a₂, ... in ρ(d) = density + a₁ d + a₂ d² + ..., with d the depth below sea level in m.
    """

    top: Field
    bottom: Field
    density: Field
    depth_terms: tuple[Field, ...] = ()

    @property
    def fields(self) -> tuple[Field, ...]:
        """The two surfaces, then the density polynomial."""
        return (self.top, self.bottom, self.density, *self.depth_terms)


def sheet_factor(lmax: int) -> Array:
    """Potential coefficient, by degree, of a surface density of 1 kg/m² at sea level."""
    return 4 * np.pi * G * RADIUS**2 / (GM * (2 * harmonics.degrees(lmax) + 1))


def layer_potential(
    layers: Sequence[Layer], lmax: int, *, tolerance: float = 1e-11, mesh: Mesh | None = None
) -> Array:
    """Potential coefficients of a stack of layers, for GM of GRS80 and R = 6371 km.

    Parameters
    ----------
    layers
        The layers. Give two layers the same array for a shared surface, and it is integrated once.
    lmax
        Highest degree.
    tolerance
        Error allowed in the radial kernel, relative to its value at the top of the stack. It sets the
        number of series terms and, for fields given as coefficients, the working grid.
    mesh
        The working grid, where the caller has already sampled its 2-D fields on one.

    Examples
    --------
    A shell of rock 1 km thick adds 0.023% to the mass of the Earth:

    >>> round(float(layer_potential([Layer(1e3, 0, 2670)], 0)[0, 0, 0]), 6)
    0.000228
    """
    if lmax < 0 or not 0 < tolerance < 1:
        raise InputError(f"lmax must be 0 or more and tolerance between 0 and 1, not {lmax} and {tolerance}")
    fields = {id(field): _checked(field, mesh) for layer in layers for field in layer.fields}
    surfaces = {id(surface) for layer in layers for surface in layer.fields[:2]}
    if not surfaces:
        return np.zeros((2, lmax + 1, lmax + 1))
    mesh = mesh or _working_mesh(fields, surfaces, lmax, tolerance)
    values = {key: _sampled(field, mesh) for key, field in fields.items()}
    lowest, highest = _height_range([values[key] for key in surfaces])

    total = np.zeros(harmonics.packed_degrees(lmax).size, complex)
    slabs = math.ceil((highest - lowest) / series.widest_range(lmax)) or 1
    bounds = np.linspace(lowest, highest, slabs + 1).tolist()
    for low, high in zip(bounds, bounds[1:], strict=False):
        clipped = values if slabs == 1 else values | {k: np.clip(values[k], low, high) for k in surfaces}
        expansion = series.expand(low, high, lmax, tolerance)
        moments = _column_moments(layers, clipped, expansion, mesh.rows * mesh.columns)
        for moment, factor in zip(moments, expansion.by_degree, strict=True):
            packed = harmonics.project(moment.reshape(mesh.rows, mesh.columns), mesh, lmax)
            packed *= factor[harmonics.packed_degrees(lmax)]
            total += packed
    if not np.isfinite(total).all():
        raise InputError("a layer's density holds NaN or infinite values")
    return harmonics.unpack(total, lmax) * sheet_factor(lmax)


def _checked(field: Field, mesh: Mesh | None) -> Array:
    array = grids.oriented(field)
    grid_shape = (mesh.rows, mesh.columns) if mesh else (*array.shape[:1], *(2 * n for n in array.shape[:1]))
    is_coefficients = array.ndim == 3 and array.shape[:2] == (2, array.shape[2])
    if array.ndim and array.shape != grid_shape and not is_coefficients:
        raise InputError(
            f"a layer field has shape {array.shape}: expected a constant, a global grid of n x 2n cells, "
            "or coefficients of shape (2, L+1, L+1)"
        )
    return array


def _height_range(surfaces: list[Array]) -> tuple[float, float]:
    lowest, highest = np.min([s.min() for s in surfaces]), np.max([s.max() for s in surfaces])
    if not -RADIUS < lowest <= highest < RADIUS / 10:
        raise InputError(f"layer surfaces span {lowest:g} to {highest:g}: expected heights in m, without NaN")
    return max(math.floor(lowest / _STEP) * _STEP, -RADIUS), math.ceil(highest / _STEP) * _STEP


def _working_mesh(fields: dict[int, Array], surfaces: set[int], lmax: int, tolerance: float) -> Mesh:
    """A mesh on which every power of the surfaces that matters at ``tolerance`` is free of aliasing."""
    spectral = {key: field for key, field in fields.items() if field.ndim == 3}
    shapes = [field for key, field in spectral.items() if key in surfaces]
    bandwidth = max(
        (harmonics.max_degree(f) for key, f in spectral.items() if key not in surfaces), default=0
    )
    if shapes:
        degree = max(map(harmonics.max_degree, shapes))
        ranges = [_height_range([harmonics.synthesise(shape, degree + 1)]) for shape in shapes]
        amplitude = max(high - low for low, high in ranges) / 2
        bandwidth += degree * series.significant_power(amplitude, lmax, tolerance)
    rows = max((field.shape[0] for field in fields.values() if field.ndim == 2), default=0)
    if not rows:
        return Mesh.alias_free(bandwidth, lmax)
    # Cells are not band-limited. Split them evenly until the quadrature resolves lmax.
    return Mesh.cells(rows * max(1, math.ceil(max(2 * lmax, bandwidth + lmax) / rows)))


def _sampled(field: Array, mesh: Mesh) -> Array:
    if field.ndim == 3:
        return harmonics.synthesise(field, mesh).ravel()
    return grids.to_rows(field, mesh.rows).ravel() if field.ndim else field


def _blocks(size: int, count: int) -> Iterator[slice]:
    step = max(_BLOCK_VALUES // count, 1024)
    return (slice(start, min(start + step, size)) for start in range(0, size, step))


def _column_moments(
    layers: Sequence[Layer], values: dict[int, Array], expansion: series.Series, size: int
) -> Array:
    """∫ ρ(z) vₖ(z) dz through the whole stack, for each height function vₖ of the expansion."""
    centre, half_range = expansion.centre, expansion.half_range
    order = expansion.by_height.shape[1]
    moments = np.zeros((expansion.terms, size))
    for power in range(1 + max(len(layer.depth_terms) for layer in layers)):
        # The part of the density that goes with x^power, as jumps across each distinct surface.
        jumps: dict[int, list[tuple[float, Array]]] = {}
        for layer in layers:
            for i, term in list(enumerate(layer.fields[2:]))[power:]:
                factor = math.comb(i, power) * (-centre) ** (i - power) * (-half_range) ** power
                jumps.setdefault(id(layer.top), []).append((factor, values[id(term)]))
                jumps.setdefault(id(layer.bottom), []).append((-factor, values[id(term)]))
        mixing = half_range * expansion.by_height / (np.arange(order) + power + 1)
        for key in [key for key in jumps if values[key].ndim == 0]:
            level = (values[key] - centre) / half_range
            column = mixing @ level ** (np.arange(order) + power + 1)
            jump = sum(factor * term for factor, term in jumps.pop(key))
            for moment, weight in zip(moments, column, strict=True):
                moment += weight * jump
        if jumps:
            _add_relief(
                moments, [(values[key], jump) for key, jump in jumps.items()], expansion, mixing, power
            )
    return moments


def _add_relief(
    moments: Array,
    interfaces: list[tuple[Array, list[tuple[float, Array]]]],
    expansion: series.Series,
    mixing: Array,
    power: int,
) -> None:
    """Add the power sums of the variable surfaces, block by block so that the work stays in cache."""
    count = len(interfaces)
    for block in _blocks(moments.shape[1], count + 2):
        width = block.stop - block.start
        x, term, sums = np.empty((count, width)), np.zeros((count, width)), np.empty((mixing.shape[1], width))
        for row, (surface, jump) in enumerate(interfaces):
            np.subtract(surface[block], expansion.centre, out=x[row])
            for factor, density in jump:
                term[row] += factor * (density[block] if density.ndim else density)
        x *= 1 / expansion.half_range
        for _ in range(power):
            term *= x
        for total in sums:
            term *= x
            np.add.reduce(term, axis=0, out=total)
        moments[:, block] += mixing @ sums
