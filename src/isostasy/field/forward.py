"""The finite-amplitude spectral forward model, for any stack of layers.

The potential of masses of density ρ at height z above the sphere R has the coefficients

    Cₙₘ = 4πGR² / (GM (2n+1)) · mean over the sphere of [ Yₙₘ ∫ ρ(z) (1 + z/R)^(n+2) dz ],

which is Tenzer and Bagherbandi (2012), eqs. 2-9, before their binomial expansion. With the kernel separated
by `isostasy.field.series`, the integrals of all layers are summed on the grid and transformed together.

On the ellipsoid z runs along the normal, and the kernel and Yₙₘ are taken at each mass's geocentric position.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from isostasy.body import EARTH, Body, G
from isostasy.errors import InputError
from isostasy.field import ellipsoid, series
from isostasy.field.columns import column_moments
from isostasy.field.ellipsoid import Geometry
from isostasy.numerics import arguments, grids, harmonics, labelled
from isostasy.numerics.harmonics import Array, Coefficients, Mesh

Field = float | Array
"""A constant, a global grid of cells, or coefficients of shape (2, L+1, L+1)."""

_MOMENT_VALUES = 2**28  # 2 GiB of moments at a time
_SMALL_MESH, _LARGEST_MESH = 2**22, 2**28  # points
_STEP = 500.0  # m; height ranges are rounded outward to this, so that iterations reuse an expansion


@dataclass(frozen=True, eq=False)
class Layer:
    """Mass between two surfaces. Where ``top`` lies below ``bottom`` it counts as negative.

    Each field is a constant, a global grid of cells (south to north, eastward from 180° W; a DataArray is
    oriented by its coordinates), or 4π-normalised coefficients of shape (2, L+1, L+1).

    Parameters
    ----------
    top, bottom : float or array
        Heights above sea level, m.
    density : float or array
        Density or density contrast at sea level, kg/m³.
    depth_terms : tuple
        a₁, a₂, ... in ρ(d) = density + a₁ d + a₂ d² + ..., with d the depth below sea level in m.

    Examples
    --------
    >>> import isostasy
    >>> relief = isostasy.read_grid("etopo60")
    >>> sea = isostasy.Layer(top=0, bottom=relief.clip(max=0), density=1030)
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
    return (
        4 * np.pi * G * body.radius**2 / (body.gm * (2 * harmonics.degrees(lmax) + 1))
    )


def layer_potential(
    layers: Sequence[Layer],
    lmax: int,
    *,
    tolerance: float = 1e-11,
    mesh: Mesh | None = None,
    geometry: Geometry = "sphere",
    body: Body = EARTH,
    as_xarray: bool = False,
) -> Any:
    """Potential coefficients of a stack of layers, for the body's GM and radius.

    Parameters
    ----------
    layers : list of Layer
        The layers. Give two layers the same array for a shared surface, and it is integrated once.
    lmax : int
        Highest degree.
    tolerance : float
        Error allowed in the radial kernel, relative to its value at the top of the stack. It sets the
        number of series terms and, for fields given as coefficients, the working grid.
    mesh : optional
        The working grid, where the caller has already sampled its 2-D fields on one.
    geometry : {"sphere", "ellipsoid"}
        With ``ellipsoid`` the fields' latitudes are geodetic and their heights start at the body's ellipsoid.
        Compare the result with ``model.disturbing("rescaled")``, which keeps the field's true scale.
    body : Body
        By default the Earth: the GM of GRS80, and a radius of 6371 km.
    as_xarray : bool
        Whether to return an xarray.DataArray, with coordinates and units, in place of a bare array.

    Returns
    -------
    numpy.ndarray or xarray.DataArray
        4π-normalised coefficients without a unit, of shape (2, lmax+1, lmax+1).

    Raises
    ------
    InputError
        If a field has the wrong shape or holds NaN, or a surface is not a height in m.

    Examples
    --------
    >>> import isostasy
    >>> shell = isostasy.Layer(top=1e3, bottom=0, density=2670)
    >>> round(float(isostasy.layer_potential([shell], 0)[0, 0, 0]), 6)  # its share of the Earth's mass
    0.000228
    """
    arguments.require(Collection, "a list of Layers", layers=layers)
    for layer in layers:
        arguments.require(Layer, "a list of Layers", layers=layer)
        for field in layer.fields:
            arguments.require_fields(layers=field)
    arguments.require_whole_numbers(lmax=lmax)
    arguments.require_numbers(tolerance=tolerance)
    arguments.require_body(body)

    if lmax < 0 or not 0 < tolerance < 1:
        raise InputError(
            f"lmax must be 0 or more and tolerance between 0 and 1, not {lmax} and {tolerance}"
        )
    fields = {
        id(field): _checked(field, mesh) for layer in layers for field in layer.fields
    }
    surfaces = {id(surface) for layer in layers for surface in layer.fields[:2]}
    previous, flattened = None, ellipsoid.is_ellipsoid(geometry)
    spread = ellipsoid.spread(lmax, body) if flattened else 0
    meshes = (
        [mesh]
        if mesh
        else _working_meshes(fields, surfaces, lmax, spread, tolerance, body)
    )
    result = np.zeros((2, lmax + 1, lmax + 1))
    for candidate in meshes if layers else []:
        if previous is not None and candidate.rows * candidate.columns > _LARGEST_MESH:
            raise InputError(
                f"no grid that fits in memory meets the tolerance {tolerance:g}; give a larger one"
            )
        result = _integrate(
            layers, fields, surfaces, candidate, lmax, tolerance, body, flattened
        )
        if previous is not None and np.linalg.norm(
            result - previous
        ) <= tolerance * np.linalg.norm(result):
            break
        previous = result
    result = result * sheet_factor(lmax, body)
    return (
        labelled.coefficients(result, units="1", gm=body.gm, radius=body.radius)
        if as_xarray
        else result
    )


def _integrate(
    layers: Sequence[Layer],
    fields: dict[int, Array],
    surfaces: set[int],
    mesh: Mesh,
    lmax: int,
    tolerance: float,
    body: Body,
    flattened: bool,
) -> Coefficients:
    """Coefficients of ∫ ρ (1 + z/R)^(n+2) dz on one mesh."""
    size = mesh.rows * mesh.columns
    values = {key: _sampled(field, mesh) for key, field in fields.items()}
    lowest, highest = _height_range([values[key] for key in surfaces], body)
    if flattened and lowest < -ellipsoid.depth_of_equator(np.array(0.0), body):
        floor = np.repeat(
            -ellipsoid.depth_of_equator(mesh.latitudes, body), mesh.columns
        )
        values |= {key: np.maximum(values[key], floor) for key in surfaces}

    total = np.zeros(harmonics.packed_degrees(lmax).size, complex)
    stack = [[id(field) for field in layer.fields] for layer in layers]
    bounds = _slabs(lowest, highest, lmax, body, flattened)
    for low, high in pairwise(bounds):
        clipped = (
            values
            if len(bounds) == 2
            else values | {k: np.clip(values[k], low, high) for k in surfaces}
        )
        if flattened:
            expansion = series.expand_on_ellipsoid(
                low, high, lmax, tolerance, mesh, body
            )
        else:
            expansion = series.expand(low, high, lmax, tolerance, body.radius)
        for part in expansion.split(max(_MOMENT_VALUES // size, 1)):
            terms = zip(
                column_moments(stack, clipped, part, mesh),
                part.by_degree,
                part.latitudes,
                strict=True,
            )
            for moment, factor, latitudes in terms:
                packed = harmonics.project(moment, mesh, lmax, latitudes)
                packed *= factor[harmonics.packed_degrees(lmax)]
                total += packed
            del (
                moment,
                terms,
            )  # views that would keep these moments alive beside the next
    if not np.isfinite(total).all():
        raise InputError("a layer's density holds NaN or infinite values")
    return harmonics.unpack(total, lmax)


def _slabs(
    lowest: float, highest: float, lmax: int, body: Body, flattened: bool
) -> list[float]:
    """The bounds of ranges of height that one expansion each can cover."""
    widest = series.widest_range(lmax, body.radius)
    if not flattened:
        return np.linspace(
            lowest, highest, (math.ceil((highest - lowest) / widest) or 1) + 1
        ).tolist()
    # The ellipsoid's own relief takes up some of the range, and normals bend ever faster towards the centre.
    own = body.flattening * body.radius
    bounds = [highest]
    while bounds[-1] > lowest or len(bounds) < 2:
        thickness = min(
            max(widest - own, widest / 2), max((body.radius + bounds[-1]) / 4, own)
        )
        bounds.append(max(bounds[-1] - thickness, lowest))
    return bounds[::-1]


def _checked(field: Field, mesh: Mesh | None) -> Array:
    array = grids.oriented(field)
    rows = len(array) if array.ndim else 0
    grid_shape = (mesh.rows, mesh.columns) if mesh else (rows, 2 * rows)
    is_coefficients = array.ndim == 3 and array.shape[:2] == (2, array.shape[2])
    if array.ndim and array.shape != grid_shape and not is_coefficients:
        raise InputError(
            f"a layer field has shape {array.shape}: expected a constant, a global grid of n x 2n cells, "
            "or coefficients of shape (2, L+1, L+1)"
        )
    return array


def _height_range(surfaces: list[Array], body: Body) -> tuple[float, float]:
    lowest, highest = (
        np.min([s.min() for s in surfaces]),
        np.max([s.max() for s in surfaces]),
    )
    if not -body.radius < lowest <= highest < body.radius / 10:
        raise InputError(
            f"layer surfaces span {lowest:g} to {highest:g}: expected heights in m, without NaN"
        )
    return max(math.floor(lowest / _STEP) * _STEP, -body.radius), math.ceil(
        highest / _STEP
    ) * _STEP


def _working_meshes(
    fields: dict[int, Array],
    surfaces: set[int],
    lmax: int,
    spread: int,
    tolerance: float,
    body: Body,
) -> list[Mesh]:
    """Ever finer meshes. On the last, no power of the surfaces that matters at ``tolerance`` aliases.

    That bound is far from tight for real relief, whose powers have little left at high degree. So where the
    last mesh is large, coarser ones come first, and the caller stops when two of them agree.
    """
    spectral = {
        key: harmonics.max_degree(field)
        for key, field in fields.items()
        if field.ndim == 3
    }
    density_degree = max(
        (degree for key, degree in spectral.items() if key not in surfaces), default=0
    )
    degree = max(
        (degree for key, degree in spectral.items() if key in surfaces), default=0
    )
    shapes = [
        harmonics.synthesise(fields[key], degree + 1)
        for key in spectral.keys() & surfaces
    ]
    amplitude = max(
        (np.ptp(_height_range([shape], body)) / 2 for shape in shapes), default=0
    )
    highest = series.significant_power(amplitude, lmax, tolerance, body.radius)
    rows = max(
        (field.shape[0] for field in fields.values() if field.ndim == 2), default=0
    )

    def mesh(power: int) -> Mesh:
        bandwidth = density_degree + power * degree
        if not rows:
            return Mesh.alias_free(bandwidth, lmax + spread)
        # Cells are not band-limited. Split them evenly until the quadrature resolves lmax.
        return Mesh.cells(
            rows * max(1, math.ceil((max(lmax, bandwidth + spread) + lmax) / rows))
        )

    last = mesh(highest)
    # Finer meshes also integrate flat cells differently, so with grids among the fields they would not agree.
    if rows and degree and last.rows * last.columns > _LARGEST_MESH:
        raise InputError(
            "at this degree, give all surfaces as grids, or all fields as coefficients"
        )
    coarser = (
        ()
        if rows or last.rows * last.columns < _SMALL_MESH
        else (2, 3, 4, 5, 7, 10, 14)
    )
    return [*(mesh(power) for power in coarser if power < highest), last]


def _sampled(field: Array, mesh: Mesh) -> Array:
    if field.ndim == 3:
        return harmonics.synthesise(field, mesh).ravel()
    return grids.to_rows(field, mesh.rows).ravel() if field.ndim else field
