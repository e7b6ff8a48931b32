"""Latitude-longitude grids: areas, mean-conserving regridding, sampling and regions.

A bare 2-D array is a global grid of cells, from south to north and eastward from 180° W.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array, Grid, Mesh


def area_weights(rows: int) -> Grid:
    """The fraction of the sphere in each cell of a global grid."""
    bands = np.diff(_sine(np.linspace(-90, 90, rows + 1)))
    return np.broadcast_to(bands[:, None] / (4 * rows), (rows, 2 * rows))


def mean(values: Grid) -> float:
    """Area-weighted mean of a global grid."""
    return float(np.sum(values * area_weights(values.shape[0])))


def centres(rows: int) -> tuple[Grid, Grid]:
    """Longitude and latitude of every cell of a global grid, degrees."""
    mesh = Mesh.cells(rows)
    lon, lat = np.meshgrid(mesh.longitudes, mesh.latitudes)
    return lon, lat


def cell_index(lon: ArrayLike, lat: ArrayLike, rows: int) -> NDArray[np.intp]:
    """Flat index of the cell of a global grid that holds each point."""
    row = np.minimum(((np.asarray(lat) + 90) * rows / 180).astype(int), rows - 1)
    column = ((np.asarray(lon) + 180) % 360 * rows / 180).astype(int) % (2 * rows)
    return row * 2 * rows + column


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Cartesian directions of points given in degrees, along a new last axis."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1
    )


def inside(lon: Array, lat: Array, region: Sequence[float] | None) -> NDArray[np.bool_]:
    """Which points lie in ``[west, east, south, north]``. The box may cross the date line."""
    if region is None:
        return np.ones(np.shape(lon), bool)
    west, east, south, north = region
    return (
        ((lon - west) % 360 <= ((east - west) % 360 or 360))
        & (lat >= south)
        & (lat <= north)
    )


def middle(region: Sequence[float]) -> tuple[float, float]:
    """The longitude and latitude of the centre of such a box."""
    west, east, south, north = region
    return (west + ((east - west) % 360 or 360) / 2 + 180) % 360 - 180, (
        south + north
    ) / 2


def edges(axis: Array) -> Array:
    """Boundaries of the cells around the points of an ascending axis."""
    middle = (axis[1:] + axis[:-1]) / 2
    first = 2 * axis[0] - middle[0]
    last = 2 * axis[-1] - middle[-1]
    return np.concatenate([[first], middle, [last]])


def wraps(lon: Array) -> bool:
    """Whether an evenly spaced longitude axis goes all the way round."""
    return bool(abs(np.ptp(edges(lon)) - 360) < 0.01 * (lon[1] - lon[0]))


def is_global(lon: Array, lat: Array) -> bool:
    """Whether the cells around these axes cover the sphere. One polar row may be absent."""
    reach = 1.01 * np.diff(lat).max()
    return wraps(lon) and bool(lat[0] - reach <= -90 and lat[-1] + reach >= 90)


def _sine(lat: Array) -> Array:
    return np.sin(np.radians(np.clip(lat, -90, 90)))


def _rebin(
    values: Array, old: Array, new: Array, *, periodic: bool, smooth: bool
) -> Array:
    """Move means between cell boundaries along the last axis, by differencing the running integral."""
    total = np.zeros((*values.shape[:-1], old.size))
    np.cumsum(values * np.diff(old), axis=-1, out=total[..., 1:])
    period = old[-1] - old[0]
    turns = np.floor((new - old[0]) / period) if periodic else np.zeros(new.size)
    where = np.clip(new - turns * period, old[0], old[-1])
    if smooth:
        from scipy.interpolate import CubicSpline

        trend = total[..., -1:] / period
        detrended = total - trend * (old - old[0])
        detrended[..., -1] = 0
        spline = CubicSpline(
            old, detrended, axis=-1, bc_type="periodic" if periodic else "not-a-knot"
        )
        integral = spline(where) + trend * (where - old[0])
    else:
        left = np.clip(np.searchsorted(old, where) - 1, 0, old.size - 2)
        integral = total[..., left] + values[..., left] * (where - old[left])
    return np.diff(integral + turns * total[..., -1:], axis=-1) / np.diff(new)


def regrid(
    values: Array, lon: Array, lat: Array, rows: int, *, smooth: bool = False
) -> Grid:
    """Means over the cells of a global grid, from values on any ascending axes.

    Each value stands for the cell around it, and the area-weighted mean is conserved. Cells are flat
    unless ``smooth``, which makes them parabolic and so keeps the power that a staircase loses.
    A target cell that is less than half covered by finite values is NaN.
    """
    target = Mesh.cells(rows)
    if (
        values.shape == (rows, 2 * rows)
        and np.allclose(lon, target.longitudes, 0)
        and np.allclose(lat, target.latitudes, 0)
    ):
        return np.asarray(values, float)
    lon_edges, lat_edges = edges(lon), edges(lat)
    if is_global(lon, lat):
        lat_edges[[0, -1]] = -90, 90
    if wraps(lon):
        lon_edges[-1] = lon_edges[0] + 360
    else:
        lon_edges = np.append(lon_edges, lon_edges[0] + 360)
        values = np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)
    known = np.isfinite(values)
    complete = bool(known.all()) and is_global(lon, lat)
    smooth = smooth and complete
    new_lon = np.linspace(-180, 180, 2 * rows + 1)
    new_lat = _sine(
        np.linspace(-90, 90, rows + 1)
    )  # areas are even in the sine of the latitude

    def move(field: NDArray[np.generic]) -> Array:
        strips = [
            _rebin(
                field[i : i + 256].astype(float),
                lon_edges,
                new_lon,
                periodic=True,
                smooth=smooth,
            )
            for i in range(0, field.shape[0], 256)
        ]
        return _rebin(
            np.concatenate(strips).T,
            _sine(lat_edges),
            new_lat,
            periodic=False,
            smooth=smooth,
        ).T

    if complete:
        return np.ascontiguousarray(move(values))
    cover = move(known)
    is_half_covered = cover > 0.5 - 1e-9
    total = move(np.where(known, values, 0))
    mean = total / np.maximum(
        cover, 0.25
    )  # the floor only keeps the cells that are dropped from dividing by zero
    return np.where(is_half_covered, mean, np.nan)


def to_rows(values: Grid, rows: int) -> Grid:
    """A global grid of flat cells on another number of rows, with the same mean."""
    own = values.shape[0]
    if own == rows:
        return values
    if rows % own == 0:
        return values.repeat(rows // own, axis=0).repeat(rows // own, axis=1)
    mesh = Mesh.cells(own)
    return regrid(values, mesh.longitudes, mesh.latitudes, rows)


def sample(values: Grid, lon: ArrayLike, lat: ArrayLike) -> Array:
    """Bilinear interpolation in a global grid, across the date line and over the poles."""
    rows, columns = values.shape
    over = np.roll(values[[0, -1]], columns // 2, axis=1)
    padded = np.concatenate([over[:1], values, over[1:]]).ravel()
    y = (np.asarray(lat, float) + 90) * rows / 180 + 0.5
    x = (np.asarray(lon, float) + 180) * columns / 360 - 0.5
    row, column = np.floor(y).astype(int), np.floor(x).astype(int)
    dx, dy = x - column, y - row
    west = row * columns + column % columns
    east = row * columns + (column + 1) % columns
    one_row_up = padded[columns:]
    south = padded.take(west) * (1 - dx) + padded.take(east) * dx
    north = one_row_up.take(west) * (1 - dx) + one_row_up.take(east) * dx
    return south * (1 - dy) + north * dy


def on_mesh(values: Grid, mesh: Mesh) -> Array:
    """A global grid interpolated to the points of a mesh."""
    return sample(values, mesh.longitudes[None, :], mesh.latitudes[:, None])


def require_axes(grid: Any) -> None:
    """Refuse a DataArray that does not lie on the coordinates ``lat`` and ``lon``."""
    if set(grid.dims) != {"lat", "lon"} or not {"lat", "lon"} <= set(grid.coords):
        raise InputError(
            f"a grid has the dimensions {grid.dims}: expected lat and lon, each with coordinates"
        )


def oriented(field: Any) -> Array:
    """A field as a plain array. One with ``lat`` and ``lon`` coordinates becomes a global cell grid."""
    if not hasattr(field, "dims") or field.ndim != 2:
        return np.asarray(field, float)
    require_axes(field)
    field = field.transpose("lat", "lon").sortby(["lat", "lon"])
    lon, lat, values = (
        field["lon"].values,
        field["lat"].values,
        np.asarray(field.values, float),
    )
    if np.isclose(lon[-1] - lon[0], 360):
        lon, values = lon[:-1], values[:, :-1]
    if not is_global(lon, lat):
        raise InputError("a grid is regional, where a global one is needed")
    return regrid(values, lon, lat, lon.size // 2, smooth=True)
