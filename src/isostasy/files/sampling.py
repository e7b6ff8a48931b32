"""A Moho, or any other field, on a grid, at users' own points or along a profile."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from isostasy.body import EARTH, Body
from isostasy.errors import InputError
from isostasy.files import regions
from isostasy.files.readers.grids.reading import oriented_grid, read_grid
from isostasy.numerics import arguments, grids, harmonics, labelled
from isostasy.numerics.harmonics import Coefficients
from isostasy.numerics.units import KM

GridOrFile = xr.DataArray | str | os.PathLike[str]

MAX_SAMPLES = 10_000_000
"""The most samples of a profile. From pole to pole on the Earth they lie 2 m apart."""


def to_grid(coefficients: Coefficients, step_deg: float = 1.0) -> xr.DataArray:
    """A map of a field that is given by its coefficients.

    Parameters
    ----------
    coefficients : numpy.ndarray or xarray.DataArray
        4π-normalised, of shape (2, L+1, L+1), such as a `Solution`'s.
    step_deg : float
        The size of the cells, in degrees. It must divide 180.

    Returns
    -------
    xarray.DataArray
        The values at the centres of the cells, on ``lat`` and ``lon``, in the unit of the coefficients.

    Raises
    ------
    InputError
        If the step does not divide 180.

    Examples
    --------
    >>> import isostasy
    >>> geoid = isostasy.read_gravity("egm84").disturbing().spectrum("geoid", as_xarray=True)
    >>> grid = isostasy.to_grid(geoid, step_deg=2)
    >>> grid.shape, grid.attrs["units"]
    ((90, 180), 'm')
    """
    arguments.require_coefficients(coefficients=np.asarray(coefficients))
    arguments.require_numbers(step_deg=step_deg)

    if not 0 < step_deg <= 90 or abs(180 / step_deg - round(180 / step_deg)) > 1e-6:
        raise InputError(f"step_deg must divide 180, and {step_deg} does not")
    attrs = getattr(coefficients, "attrs", {})
    kept = {
        key: attrs[key] for key in ("units", "long_name", "positive") if key in attrs
    }
    grid: xr.DataArray = labelled.grid(
        harmonics.synthesise(np.asarray(coefficients), round(180 / step_deg)), **kept
    )
    return grid


def sample(
    grid: GridOrFile, lon: ArrayLike, lat: ArrayLike, *, as_xarray: bool = False
) -> Any:
    """The values of a grid at points, by bilinear interpolation.

    Parameters
    ----------
    grid : xarray.DataArray, path or str
        On ``lat`` and ``lon``; or a file or a data set for `read_grid`, such as a Moho of the workflow. If the grid
        comes from a regional run, points outside its region raise a warning.
    lon, lat : float or array
        In degrees.
    as_xarray : bool
        Whether to return an xarray.DataArray, with coordinates and units, in place of a bare array.

    Returns
    -------
    numpy.ndarray or xarray.DataArray
        In the grid's unit, with the shape of the points. They are NaN outside a regional grid, and beside its gaps.

    Raises
    ------
    InputError
        If the grid is a Dataset or cannot be read, or a position is impossible.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.sample("etopo60", lon=[88, -140], lat=[32, 10]).round(-3).tolist()  # m; Tibet, and the Pacific
    [5000.0, -5000.0]
    """
    from scipy.interpolate import RegularGridInterpolator

    if isinstance(grid, xr.Dataset):
        raise InputError(
            f"choose one variable of the Dataset: {', '.join(map(str, grid.data_vars))}"
        )
    arguments.require(
        xr.DataArray | str | os.PathLike, "an xarray.DataArray or a path", grid=grid
    )
    data = oriented_grid(grid) if isinstance(grid, xr.DataArray) else read_grid(grid)
    x, y = arguments.broadcast("lon and lat", lon, lat)
    if not np.all(np.isfinite(x) & (np.abs(y) <= 90)):
        raise InputError(
            "points need a finite longitude and a latitude within ±90°; are the two swapped?"
        )
    regions.warn_outside(
        grid.attrs.get("region")
        if isinstance(grid, xr.DataArray)
        else regions.of_result(Path(grid)),
        x,
        y,
    )
    east, north, values = (
        data["lon"].values,
        data["lat"].values,
        data.values.astype(float),
    )
    if grids.is_global(east, north):
        # Each pole gets the mean of the row next to it, unless the grid has a row there.
        polar = (int(north[0] > -90), int(north[-1] < 90))
        north, values = (
            np.pad(north, polar, constant_values=(-90, 90)),
            np.pad(values, (polar, (0, 0)), "edge"),
        )
        for row in [row for row, added in zip((0, -1), polar, strict=True) if added]:
            values[row] = values[row].mean()
    if grids.wraps(east):
        east, values = (
            np.append(east, east[0] + 360),
            np.column_stack([values, values[:, 0]]),
        )
    # Gaps are interpolated apart, so that one with no weight does not spoil the node beside it.
    layers = np.stack([np.nan_to_num(values), np.isnan(values)], axis=-1)
    points = np.column_stack([y.ravel(), (x.ravel() - east[0]) % 360 + east[0]])
    found, gaps = RegularGridInterpolator((north, east), layers, bounds_error=False)(
        points
    ).T
    found = np.where(gaps < 1e-9, found, np.nan).reshape(x.shape)
    return labelled.points(found, x, y, **data.attrs) if as_xarray else found


def profile(
    grid: GridOrFile,
    start: tuple[float, float],
    end: tuple[float, float],
    count: int = 200,
    *,
    body: Body = EARTH,
) -> pd.DataFrame:
    """The values of a grid along the great circle between two points.

    Parameters
    ----------
    grid : xarray.DataArray, path or str
        As in `sample`.
    start, end : tuple of float
        The longitude and the latitude of each end, in degrees.
    count : int
        The number of evenly spaced samples, from 2 to 10 million.
    body : Body
        Whose radius gives the distances. By default it is the Earth.

    Returns
    -------
    pandas.DataFrame
        ``distance_km``, ``lon`` and ``lat`` in degrees, and ``value`` in the grid's unit.

    Raises
    ------
    InputError
        If the ends are the same, antipodal or impossible, or the grid cannot be sampled.

    Examples
    --------
    >>> import isostasy
    >>> line = isostasy.profile("etopo60", start=(80, 20), end=(95, 45))
    >>> round(line["distance_km"].max())
    3104
    """
    arguments.require_numbers(start=start, end=end)
    arguments.require_whole_numbers(count=count)
    arguments.require_body(body)

    if count > MAX_SAMPLES:
        raise InputError(
            f"count: expected at most {MAX_SAMPLES:,} samples, not {count:,}"
        )
    are_pairs = np.shape(start) == np.shape(end) == (2,)
    if not (are_pairs and abs(start[1]) <= 90 and abs(end[1]) <= 90):
        raise InputError(
            "start and end must each be (lon, lat), with a latitude within ±90°"
        )
    first, last = grids.unit_vectors(*start), grids.unit_vectors(*end)
    sine = np.linalg.norm(np.cross(first, last))
    if sine < 1e-9 or count < 2:
        raise InputError(
            "a profile needs two or more samples, and ends that are neither the same nor antipodal"
        )
    arc = np.arctan2(sine, first @ last)
    angle = np.linspace(0, arc, count)
    x, y, z = np.outer(first, np.sin(arc - angle)) + np.outer(last, np.sin(angle))
    lon, lat = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    return pd.DataFrame(
        {
            "distance_km": angle * body.radius / KM,
            "lon": lon,
            "lat": lat,
            "value": sample(grid, lon, lat),
        }
    )
