"""The finite-amplitude spectral forward model, for any stack of layers.

The potential of masses of density ρ at height z above the sphere R has the coefficients

    Cₙₘ = 4πGR² / (GM (2n+1)) · mean over the sphere of [ Yₙₘ ∫ ρ(z) (1 + z/R)^(n+2) dz ],

which is Tenzer and Bagherbandi (2012), eqs. 2-9, before their binomial expansion. With the kernel separated
by `isostasy.field.series`, the integrals of all layers are summed on the grid and transformed together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isostasy.body import EARTH, Body, G
from isostasy.errors import InputError
from isostasy.field import series
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Mesh

Field = float | Array
"""A constant, a global grid of cells, or coefficients of shape (2, L+1, L+1)."""

_BLOCK_VALUES = 110_000  # stay within a second-level cache of 1 MiB
_MOMENT_VALUES = 2**28  # 2 GiB of moments at a time
_SMALL_MESH, _LARGEST_MESH = 2**22, 2**28  # points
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


def sheet_factor(lmax: int, body: Body) -> Array:
    """Potential coefficient, by degree, of a surface density of 1 kg/m² at sea level."""
    return 4 * np.pi * G * body.radius**2 / (body.gm * (2 * harmonics.degrees(lmax) + 1))


def layer_potential(
    layers: Sequence[Layer], lmax: int, *, tolerance: float = 1e-11, mesh: Mesh | None = None, body: Body = EARTH
) -> Coefficients:
    """Potential coefficients of a stack of layers, for the body's GM and radius.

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
    body
        By default the Earth: the GM of GRS80, and a radius of 6371 km.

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
    previous = None
    for candidate in [mesh] if mesh else _working_meshes(fields, surfaces, lmax, tolerance, body):
        if previous is not None and candidate.rows * candidate.columns > _LARGEST_MESH:
            raise InputError(f"no grid that fits in memory meets the tolerance {tolerance:g}; give a larger one")
        result = _integrate(layers, fields, surfaces, candidate, lmax, tolerance, body)
        if previous is not None and np.linalg.norm(result - previous) <= tolerance * np.linalg.norm(result):
            break
        previous = result
    return result * sheet_factor(lmax, body)


def _integrate(
    layers: Sequence[Layer],
    fields: dict[int, Array],
    surfaces: set[int],
    mesh: Mesh,
    lmax: int,
    tolerance: float,
    body: Body,
) -> Coefficients:
    """Coefficients of ∫ ρ (1 + z/R)^(n+2) dz on one mesh."""
    size = mesh.rows * mesh.columns
    values = {key: _sampled(field, mesh) for key, field in fields.items()}
    lowest, highest = _height_range([values[key] for key in surfaces], body)

    total = np.zeros(harmonics.packed_degrees(lmax).size, complex)
    slabs = math.ceil((highest - lowest) / series.widest_range(lmax, body.radius)) or 1
    bounds = np.linspace(lowest, highest, slabs + 1).tolist()
    for low, high in pairwise(bounds):
        clipped = values if slabs == 1 else values | {k: np.clip(values[k], low, high) for k in surfaces}
        expansion = series.expand(low, high, lmax, tolerance, body.radius)
        for part in expansion.split(max(_MOMENT_VALUES // size, 1)):
            for moment, factor in zip(_column_moments(layers, clipped, part, size), part.by_degree, strict=True):
                packed = harmonics.project(moment.reshape(mesh.rows, mesh.columns), mesh, lmax)
                packed *= factor[harmonics.packed_degrees(lmax)]
                total += packed
            del moment  # a view that would keep these moments alive beside the next
    if not np.isfinite(total).all():
        raise InputError("a layer's density holds NaN or infinite values")
    return harmonics.unpack(total, lmax)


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


def _height_range(surfaces: list[Array], body: Body) -> tuple[float, float]:
    lowest, highest = np.min([s.min() for s in surfaces]), np.max([s.max() for s in surfaces])
    if not -body.radius < lowest <= highest < body.radius / 10:
        raise InputError(f"layer surfaces span {lowest:g} to {highest:g}: expected heights in m, without NaN")
    return max(math.floor(lowest / _STEP) * _STEP, -body.radius), math.ceil(highest / _STEP) * _STEP


def _working_meshes(
    fields: dict[int, Array], surfaces: set[int], lmax: int, tolerance: float, body: Body
) -> list[Mesh]:
    """Ever finer meshes. On the last, no power of the surfaces that matters at ``tolerance`` aliases.

    That bound is far from tight for real relief, whose powers have little left at high degree. So where the
    last mesh is large, coarser ones come first, and the caller stops when two of them agree.
    """
    spectral = {key: harmonics.max_degree(field) for key, field in fields.items() if field.ndim == 3}
    density_degree = max((degree for key, degree in spectral.items() if key not in surfaces), default=0)
    degree = max((degree for key, degree in spectral.items() if key in surfaces), default=0)
    shapes = [harmonics.synthesise(fields[key], degree + 1) for key in spectral.keys() & surfaces]
    amplitude = max((np.ptp(_height_range([shape], body)) / 2 for shape in shapes), default=0)
    highest = series.significant_power(amplitude, lmax, tolerance, body.radius)
    rows = max((field.shape[0] for field in fields.values() if field.ndim == 2), default=0)

    def mesh(power: int) -> Mesh:
        bandwidth = density_degree + power * degree
        if not rows:
            return Mesh.alias_free(bandwidth, lmax)
        # Cells are not band-limited. Split them evenly until the quadrature resolves lmax.
        return Mesh.cells(rows * max(1, math.ceil((max(lmax, bandwidth) + lmax) / rows)))

    last = mesh(highest)
    # Finer meshes also integrate flat cells differently, so with grids among the fields they would not agree.
    if rows and degree and last.rows * last.columns > _LARGEST_MESH:
        raise InputError("at this degree, give all surfaces as grids, or all fields as coefficients")
    coarser = () if rows or last.rows * last.columns < _SMALL_MESH else (2, 3, 4, 5, 7, 10, 14)
    return [*(mesh(power) for power in coarser if power < highest), last]


def _sampled(field: Array, mesh: Mesh) -> Array:
    if field.ndim == 3:
        return harmonics.synthesise(field, mesh).ravel()
    return grids.to_rows(field, mesh.rows).ravel() if field.ndim else field


Jump = list[tuple[float, Array]]
"""The change of density across a surface, as a sum of factors times density fields."""


def _jumps(layers: Sequence[Layer], values: dict[int, Array], expansion: series.Series) -> list[dict[int, Jump]]:
    """For each power of the scaled height x in the density, its jump across each distinct surface."""
    jumps: list[dict[int, Jump]] = [{} for _ in range(1 + max(len(layer.depth_terms) for layer in layers))]
    for layer in layers:
        for i, term in enumerate(layer.fields[2:]):
            for power in range(i + 1):
                factor = math.comb(i, power) * (-expansion.centre) ** (i - power) * (-expansion.half_range) ** power
                jumps[power].setdefault(id(layer.top), []).append((factor, values[id(term)]))
                jumps[power].setdefault(id(layer.bottom), []).append((-factor, values[id(term)]))
    return jumps


def _evaluate(jump: Jump, block: slice, out: Array) -> None:
    (first, a), *others = ((factor, density[block] if density.ndim else density) for factor, density in jump)
    if [first, *(factor for factor, _ in others)] == [-1, 1]:  # the usual case: one layer on another
        np.subtract(others[0][1], a, out=out)
        return
    np.multiply(a, first, out=out)
    for factor, density in others:
        out += factor * density


def _column_moments(layers: Sequence[Layer], values: dict[int, Array], expansion: series.Series, size: int) -> Array:
    """∫ ρ(z) vₖ(z) dz through the whole stack, for each height function vₖ of the expansion.

    That is one matrix times a list of fields: the power sums Σ jump·xʲ over the surfaces with relief, and the
    jump across each level surface. They are formed block by block, so that the work stays in cache.
    """
    centre, half_range, order = expansion.centre, expansion.half_range, expansion.by_height.shape[1]
    groups, levels, columns, level_columns = [], [], [], []
    for power, jumps in enumerate(_jumps(layers, values, expansion)):
        exponents = np.arange(order) + power + 1
        mixing = half_range * expansion.by_height / exponents
        if relief := [(values[key], jump) for key, jump in jumps.items() if values[key].ndim]:
            groups.append((power, relief))
            columns.append(mixing)
        for key in [key for key in jumps if not values[key].ndim]:
            levels.append(jumps[key])
            level_columns.append(mixing @ ((values[key] - centre) / half_range) ** exponents)
    matrix, count = (np.column_stack([*columns, *level_columns]), max((len(relief) for _, relief in groups), default=0))
    step = max(_BLOCK_VALUES // (2 * count + matrix.shape[1]), 1024)
    moments, work = np.empty((expansion.terms, size)), np.empty((2 * count + matrix.shape[1]) * step)
    for start in range(0, size, step):
        block, width = slice(start, start + step), min(step, size - start)
        scratch = work[: work.size // step * width].reshape(-1, width)
        fields = scratch[2 * count :]
        for i, (power, relief) in enumerate(groups):
            x, term, ones = scratch[: len(relief)], scratch[count : count + len(relief)], np.ones(len(relief))
            for row, (surface, jump) in enumerate(relief):
                np.subtract(surface[block], centre, out=x[row])
                _evaluate(jump, block, term[row])
            x *= 1 / half_range
            for j in range(-power, order):
                term *= x
                if j >= 0 and len(relief) > 1:
                    np.matmul(ones, term, out=fields[i * order + j])  # BLAS adds rows twice as fast as a sum
                elif j >= 0:
                    fields[i * order + j] = term[0]
        for row, jump in enumerate(levels, len(groups) * order):
            _evaluate(jump, block, fields[row])
        np.matmul(matrix, fields, out=moments[:, block])
    return moments
