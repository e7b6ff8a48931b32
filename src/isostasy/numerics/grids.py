"""Latitude-longitude grids: their cells, regions, regridding and interpolation.

A *grid* is a bare array ``[row, column]`` of n x 2n equal-angle cells that cover the
globe. Its rows run from south to north and its columns eastward from 180° W, so the
first cell of a 1° grid is centred on 179.5° W, 89.5° S. The number of rows is all that
is needed to place it. Data on other *axes*, which are ascending vectors of longitude
and latitude, become a grid through `regrid`.

A grid can be read in two ways. `mean`, `regrid` and `to_rows` take each value as the
mean over its cell. `sample` and `on_mesh`, like the transforms in `harmonics`, take it
as the value at the cell's centre.

A *region* is a box ``[west, east, south, north]``. It runs eastward from ``west``, and
may cross the date line. All angles are in degrees.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isostasy.numerics.harmonics import Array, Grid, Mesh

# The coordinates in a file are rounded. So an axis that should span 360°, or reach a
# pole, may miss that by this share of its step.
_AXIS_SLACK = 0.01

# Regridding converts this many rows at a time to double precision. More rows would
# take more memory, and fewer would take more calls.
_STRIP_ROWS = 256

# A regridded cell needs data on half of its area. The margin lets exactly half pass
# in spite of rounding.
_MIN_COVERAGE = 0.5 - 1e-9

# A smaller share of a cell than this comes from the rounding of coordinates.
_SLIVER = 1e-3


# Cells


def area_weights(rows: int) -> Grid:
    """Return the share of the sphere in each cell of a grid, as a read-only array.

    Each row is a belt between two latitudes φ. It holds the share
    (sin φ_north − sin φ_south) / 2, which its cells divide equally.
    """
    edge_latitudes = np.linspace(-90, 90, rows + 1)
    belt_shares = np.diff(_sine_of_latitude(edge_latitudes)) / 2
    columns = 2 * rows
    return np.broadcast_to(belt_shares[:, None] / columns, (rows, columns))


def _sine_of_latitude(lat: Array) -> Array:
    """Return sin φ, in which area is uniform. Latitudes past a pole count as on it."""
    return np.sin(np.radians(np.clip(lat, -90, 90)))


def mean(values: Grid) -> float:
    """Return the area-weighted mean of a grid."""
    weights = area_weights(values.shape[0])
    return float(np.sum(values * weights))


def centres(rows: int) -> tuple[Grid, Grid]:
    """Return the longitude and the latitude of each cell's centre, as two grids."""
    mesh = Mesh.cells(rows)
    lon, lat = np.meshgrid(mesh.longitudes, mesh.latitudes)
    return lon, lat


def cell_index(lon: ArrayLike, lat: ArrayLike, rows: int) -> NDArray[np.intp]:
    """Return the index, in a flattened grid, of the cell that holds each point."""
    columns = 2 * rows
    from_south_pole = np.asarray(lat) + 90
    from_date_line = (np.asarray(lon) + 180) % 360
    row = (from_south_pole * rows / 180).astype(int)
    column = (from_date_line * rows / 180).astype(int)

    # The north pole belongs to the last row. A point that rounding has put on 180° E
    # belongs to the first column.
    row = np.minimum(row, rows - 1)
    column = column % columns
    return row * columns + column


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Return the Cartesian unit vectors of points, with x, y, z on a new last axis."""
    lon = np.radians(lon)
    lat = np.radians(lat)
    x = np.cos(lat) * np.cos(lon)
    y = np.cos(lat) * np.sin(lon)
    z = np.sin(lat)
    return np.stack([x, y, z], axis=-1)


# Regions


def inside(lon: Array, lat: Array, region: Sequence[float] | None) -> NDArray[np.bool_]:
    """Return which points lie in a region or on its border. None is the whole globe."""
    if region is None:
        return np.ones(np.shape(lon), bool)

    west, east, south, north = region
    from_west_border = (lon - west) % 360
    within_longitudes = from_west_border <= longitude_span(west, east)
    within_latitudes = (lat >= south) & (lat <= north)
    return within_longitudes & within_latitudes


def region_centre(region: Sequence[float]) -> tuple[float, float]:
    """Return the longitude, from −180° to 180°, and latitude of a region's centre."""
    west, east, south, north = region
    lon = west + longitude_span(west, east) / 2
    lat = (south + north) / 2
    return (lon + 180) % 360 - 180, lat


def longitude_span(west: float, east: float) -> float:
    """Return the angle eastward from one meridian to another: 360° if they coincide."""
    span = (east - west) % 360
    return 360 if span == 0 else span


# Axes


def edges(axis: Array) -> Array:
    """Return the n + 1 edges of the cells around the n points of an ascending axis.

    They lie halfway between the points. The outer cells are centred on their points.
    """
    inner = (axis[1:] + axis[:-1]) / 2

    # Mirror the nearest inner edge in each outer point.
    first = 2 * axis[0] - inner[0]
    last = 2 * axis[-1] - inner[-1]
    return np.concatenate([[first], inner, [last]])


def wraps(lon: Array) -> bool:
    """Return whether the cells of an evenly spaced longitude axis span 360°."""
    span = np.ptp(edges(lon))
    step = lon[1] - lon[0]
    return bool(abs(span - 360) < _AXIS_SLACK * step)


def is_global(lon: Array, lat: Array) -> bool:
    """Return whether the cells around two axes cover the sphere.

    The latitudes may stop one step short of a pole, as they do where a file of nodes
    leaves out its polar row.
    """
    allowed_gap = (1 + _AXIS_SLACK) * np.diff(lat).max()
    reaches_south_pole = lat[0] - allowed_gap <= -90
    reaches_north_pole = lat[-1] + allowed_gap >= 90
    return wraps(lon) and bool(reaches_south_pole and reaches_north_pole)


# Regridding


def regrid(
    values: Array, lon: Array, lat: Array, rows: int, *, smooth: bool = False
) -> Grid:
    """Average data on any axes over the cells of a grid, by area.

    This conserves the mean of global data without gaps.

    Parameters
    ----------
    values : numpy.ndarray
        Of shape (lat.size, lon.size). Each is the mean over the cell around its point.
        They may have gaps, which are NaN, and may cover only a region.
    lon, lat : numpy.ndarray
        Ascending axes, in degrees. The cells around ``lon`` must span at most 360°, so
        the first meridian must not be repeated at the end.
    rows : int
        The number of rows of the new grid.
    smooth : bool
        Whether to take the field within each old cell as a parabola along each axis,
        and not as a constant. Parabolas keep more of the power at high degrees. The
        option has no effect unless the data are global and without gaps.

    Returns
    -------
    numpy.ndarray
        The area-weighted mean of the data in each new cell. A cell is NaN if they cover
        less than half of it.
    """
    if _is_already_grid(values, lon, lat, rows):
        return np.asarray(values, float)

    if is_global(lon, lat) and np.isfinite(values).all():
        lon_edges, lat_edges = _edges_on_sphere(lon, lat)
        means = _cell_means(values, lon_edges, lat_edges, rows, smooth=smooth)

        # The means are a transposed view, so lay them out row by row in memory.
        return np.ascontiguousarray(means)

    means, coverage = regrid_partly(values, lon, lat, rows)
    return np.where(is_covered(coverage), means, np.nan)


def regrid_partly(
    values: Array, lon: Array, lat: Array, rows: int
) -> tuple[Grid, Grid]:
    """Average data over the cells of a grid, however little of a cell they cover.

    The arguments are those of `regrid`. The results are the mean over the part of each
    cell that has data, or NaN if no part has, and the share of the cell that this is.
    """
    # Regional data get one wide column of NaN, for all the longitudes that they lack.
    lon_edges, lat_edges = _edges_on_sphere(lon, lat)
    if not wraps(lon):
        values = np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)

    # Average with zeros in the gaps, then divide by the share of the cell with data.
    has_data = np.isfinite(values)
    coverage = _cell_means(has_data, lon_edges, lat_edges, rows)
    zero_filled = np.where(has_data, values, 0)
    diluted_means = _cell_means(zero_filled, lon_edges, lat_edges, rows)

    # The maximum avoids a division by zero. It alters only cells that then become NaN.
    means = diluted_means / np.maximum(coverage, _SLIVER)
    return np.where(coverage > _SLIVER, means, np.nan), coverage


def is_covered(coverage: Grid) -> NDArray[np.bool_]:
    """Return which cells have a value, given the share of each that data cover."""
    return coverage > _MIN_COVERAGE


def _edges_on_sphere(lon: Array, lat: Array) -> tuple[Array, Array]:
    """Return the edges of the cells around two axes, with longitudes that span 360°.

    A regional axis of longitude gets one more edge, at which it closes the circle.
    """
    # Global data may stop a step short of a pole, so their outer rows are made to end
    # at the poles, which leaves no gap there.
    lat_edges = edges(lat)
    if is_global(lon, lat):
        lat_edges[0] = -90
        lat_edges[-1] = 90

    lon_edges = edges(lon)
    if wraps(lon):
        lon_edges[-1] = lon_edges[0] + 360
    else:
        lon_edges = np.append(lon_edges, lon_edges[0] + 360)
    return lon_edges, lat_edges


def _is_already_grid(values: Array, lon: Array, lat: Array, rows: int) -> bool:
    """Return whether data lie at the cell centres of the grid with that many rows."""
    mesh = Mesh.cells(rows)
    return (
        values.shape == (mesh.rows, mesh.columns)
        and np.allclose(lon, mesh.longitudes, rtol=0)
        and np.allclose(lat, mesh.latitudes, rtol=0)
    )


def _cell_means(
    values: Array,
    lon_edges: Array,
    lat_edges: Array,
    rows: int,
    *,
    smooth: bool = False,
) -> Grid:
    """Average values without gaps over the cells of a grid, one axis after the other.

    The edges are those of the old cells, and ``lon_edges`` must span 360°. The field is
    zero beyond ``lat_edges``. ``smooth`` is as in `regrid`.
    """
    # Average along each old row, which gives an array [old row, new column].
    new_lon_edges = np.linspace(-180, 180, 2 * rows + 1)
    strips = []
    for start in range(0, values.shape[0], _STRIP_ROWS):
        strip = values[start : start + _STRIP_ROWS].astype(float)
        strip = _rebin(strip, lon_edges, new_lon_edges, periodic=True, smooth=smooth)
        strips.append(strip)
    by_row = np.concatenate(strips)

    # Average along each new column. `_rebin` works on the last axis, so transpose for
    # it and back again. A mean over sin φ is weighted by area.
    old_sines = _sine_of_latitude(lat_edges)
    new_sines = _sine_of_latitude(np.linspace(-90, 90, rows + 1))
    by_column = _rebin(by_row.T, old_sines, new_sines, periodic=False, smooth=smooth)
    return by_column.T


def _rebin(
    means: Array, old_edges: Array, new_edges: Array, *, periodic: bool, smooth: bool
) -> Array:
    """Turn means over one set of intervals into means over another, on the last axis.

    The old means give the running integral F of the field exactly at the old edges. We
    interpolate F to the new edges, and the mean between two of them, a and b, is

        (F(b) − F(a)) / (b − a).

    The total is conserved however F is interpolated. Straight lines make the field
    constant in each old interval. With ``smooth``, a cubic spline makes it a parabola.
    Beyond the old edges the field repeats if it is ``periodic``, and is zero otherwise.
    """
    # F is zero at the first old edge, and the integral of the whole field at the last.
    old_integral = np.zeros((*means.shape[:-1], old_edges.size))
    np.cumsum(means * np.diff(old_edges), axis=-1, out=old_integral[..., 1:])
    total = old_integral[..., -1:]

    # Bring the new edges into the range of the old. A periodic field is shifted by
    # whole turns. Any other is zero outside, where F keeps the value at the nearer end.
    span = old_edges[-1] - old_edges[0]
    if periodic:
        turns = np.floor((new_edges - old_edges[0]) / span)
    else:
        turns = np.zeros(new_edges.size)
    positions = np.clip(new_edges - turns * span, old_edges[0], old_edges[-1])

    # Interpolate the integral to those positions.
    if smooth:
        new_integral = _spline_integral(
            old_integral, old_edges, positions, periodic=periodic
        )
    else:
        # Find the old interval that holds each position. The clip puts a position on
        # the very first edge into interval 0. Within it, F has the mean as its slope.
        interval = np.searchsorted(old_edges, positions) - 1
        interval = np.clip(interval, 0, old_edges.size - 2)
        offset = positions - old_edges[interval]
        new_integral = old_integral[..., interval] + means[..., interval] * offset

    # Each turn that was taken off passes over the whole field once.
    new_integral = new_integral + turns * total
    return np.diff(new_integral, axis=-1) / np.diff(new_edges)


def _spline_integral(
    integral: Array, knots: Array, positions: Array, *, periodic: bool
) -> Array:
    """Interpolate a running integral along its last axis, by a cubic spline.

    The ``integral`` is given at the ``knots``, must be zero at the first of them, and
    is returned at the ``positions``.

    The integral of a ``periodic`` field is not periodic itself: it has a linear trend,
    whose slope is the field's mean. So the spline is laid through the integral less
    that trend, and the trend is added back. For any other field this step is harmless,
    because the spline reproduces a straight line exactly.
    """
    # SciPy's splines are slow to import, and most jobs do not need them.
    from scipy.interpolate import CubicSpline

    field_mean = integral[..., -1:] / (knots[-1] - knots[0])
    detrended = integral - field_mean * (knots - knots[0])

    # Both ends are now zero but for rounding. A periodic spline needs them equal.
    detrended[..., -1] = 0
    end_condition = "periodic" if periodic else "not-a-knot"
    spline = CubicSpline(knots, detrended, axis=-1, bc_type=end_condition)
    return spline(positions) + field_mean * (positions - knots[0])


def to_rows(values: Grid, rows: int) -> Grid:
    """Regrid a grid to another number of rows, taking each old cell as constant.

    The mean and the gaps are treated as in `regrid`. If the grid already has ``rows``
    rows, the same array is returned, and not a copy.
    """
    old_rows = values.shape[0]
    if old_rows == rows:
        return values

    # If the new cells subdivide the old ones, they only repeat their values.
    if rows % old_rows == 0:
        repeats = rows // old_rows
        return values.repeat(repeats, axis=0).repeat(repeats, axis=1)

    mesh = Mesh.cells(old_rows)
    return regrid(values, mesh.longitudes, mesh.latitudes, rows)


# Interpolation


def sample(values: Grid, lon: ArrayLike, lat: ArrayLike) -> Array:
    """Interpolate a grid bilinearly to points, across the date line and the poles.

    ``lon`` and ``lat`` are broadcast to one shape, which the result has. Any longitude
    is allowed, but the latitudes must lie between −90° and 90°.
    """
    rows, columns = values.shape

    # Add a row beyond each pole. A meridian continues there as the opposite one, so
    # that row is the polar row, turned by 180°.
    beyond_south_pole = np.roll(values[:1], columns // 2, axis=1)
    beyond_north_pole = np.roll(values[-1:], columns // 2, axis=1)
    padded = np.concatenate([beyond_south_pole, values, beyond_north_pole])

    # Locate the points in units of cells, from the centre of the first padded cell.
    # That lies half a cell beyond the south pole, and half a cell east of 180° W.
    y = (np.asarray(lat, float) + 90) * rows / 180 + 0.5
    x = (np.asarray(lon, float) + 180) * columns / 360 - 0.5
    south_row = np.floor(y).astype(int)
    west_column = np.floor(x).astype(int)
    north_weight = y - south_row
    east_weight = x - west_column

    # Find the two cells south of each point, as indices into the flattened padded grid.
    # The remainder carries a column across the date line.
    west_index = south_row * columns + west_column % columns
    east_index = south_row * columns + (west_column + 1) % columns

    def interpolate_in_longitude(cells: Array) -> Array:
        """Blend the western and the eastern cell of each point."""
        west_share = cells.take(west_index) * (1 - east_weight)
        return west_share + cells.take(east_index) * east_weight

    # Dropping the first row lowers each row number by one, so the same indices then
    # give the two cells north of each point.
    south = interpolate_in_longitude(padded.ravel())
    north = interpolate_in_longitude(padded[1:].ravel())
    return south * (1 - north_weight) + north * north_weight


def on_mesh(values: Grid, mesh: Mesh) -> Array:
    """Interpolate a grid bilinearly to the points of a mesh, as ``[row, column]``.

    A mesh has rows and columns too, but its latitudes need not be evenly spaced.
    """
    return sample(values, mesh.longitudes[None, :], mesh.latitudes[:, None])
