"""A Moho, or any other field, on a grid, at users' own points or along a profile."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from isostasy.body import EARTH, Body
from isostasy.errors import InputError, public
from isostasy.files import regions
from isostasy.files.readers.grids import oriented_grid, read_grid
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Mesh
from isostasy.numerics.units import KM

GridOrFile = xr.DataArray | str | os.PathLike[str]


@public
def to_grid(coefficients: Coefficients, step_deg: float = 1.0) -> xr.DataArray:
    """Coefficients, such as a `Solution`'s, at the centres of global cells of that size."""
    if not 0 < step_deg <= 90 or abs(180 / step_deg - round(180 / step_deg)) > 1e-6:
        raise InputError(f"step_deg must divide 180, and {step_deg} does not")
    mesh = Mesh.cells(round(180 / step_deg))
    return xr.DataArray(
        harmonics.synthesise(coefficients, mesh), {"lat": mesh.latitudes, "lon": mesh.longitudes}, ("lat", "lon")
    )


@public
def sample(grid: GridOrFile, lon: ArrayLike, lat: ArrayLike) -> Array:
    """Bilinear values of a grid at points in degrees; NaN outside a regional grid.

    ``grid`` is a DataArray on ``lat`` and ``lon``, or a file for `read_grid`, such as a Moho of the workflow.
    Points outside the region of such a file's run raise a warning.
    """
    from scipy.interpolate import RegularGridInterpolator

    if isinstance(grid, xr.Dataset):
        raise InputError(f"choose one variable of the Dataset: {', '.join(map(str, grid.data_vars))}")
    data = oriented_grid(grid) if isinstance(grid, xr.DataArray) else read_grid(grid)
    try:
        x, y = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
    except ValueError as error:
        raise InputError(f"lon and lat must be numbers, and equally many ({error})") from None
    if not np.all(np.isfinite(x) & (np.abs(y) <= 90)):
        raise InputError("points need a finite longitude and a latitude within ±90°; are the two swapped?")
    if not isinstance(grid, xr.DataArray):
        regions.warn_outside(Path(grid), x, y)
    east, north, values = data["lon"].values, data["lat"].values, data.values.astype(float)
    if grids.is_global(east, north):
        # Each pole gets the mean of the row next to it, unless the grid has a row there.
        polar = (int(north[0] > -90), int(north[-1] < 90))
        north, values = (np.pad(north, polar, constant_values=(-90, 90)), np.pad(values, (polar, (0, 0)), "edge"))
        for row in [row for row, added in zip((0, -1), polar, strict=True) if added]:
            values[row] = values[row].mean()
    if grids.wraps(east):
        east, values = np.append(east, east[0] + 360), np.column_stack([values, values[:, 0]])
    # Gaps are interpolated apart, so that one with no weight does not spoil the node beside it.
    layers = np.stack([np.nan_to_num(values), np.isnan(values)], axis=-1)
    points = np.column_stack([y.ravel(), (x.ravel() - east[0]) % 360 + east[0]])
    found, gaps = RegularGridInterpolator((north, east), layers, bounds_error=False)(points).T
    return np.where(gaps < 1e-9, found, np.nan).reshape(x.shape)


@public
def profile(
    grid: GridOrFile, start: tuple[float, float], end: tuple[float, float], count: int = 200, *, body: Body = EARTH
) -> pd.DataFrame:
    """``distance_km``, ``lon``, ``lat`` and ``value`` along the great circle between two (lon, lat) points."""
    if not (abs(start[1]) <= 90 and abs(end[1]) <= 90):
        raise InputError("start and end must each be (lon, lat), with a latitude within ±90°")
    first, last = grids.unit_vectors(*start), grids.unit_vectors(*end)
    sine = np.linalg.norm(np.cross(first, last))
    if sine < 1e-9 or count < 2:
        raise InputError("a profile needs two or more samples, and ends that are neither the same nor antipodal")
    arc = np.arctan2(sine, first @ last)
    angle = np.linspace(0, arc, count)
    x, y, z = np.outer(first, np.sin(arc - angle)) + np.outer(last, np.sin(angle))
    lon, lat = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    return pd.DataFrame(
        {"distance_km": angle * body.radius / KM, "lon": lon, "lat": lat, "value": sample(grid, lon, lat)}
    )
