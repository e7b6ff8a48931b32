"""A grid arranged by its coordinates: ascending, evenly spaced, and with no meridian twice."""

from typing import Any

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array


def _even(axis: Array, name: str) -> Array:
    """The axis without the rounding of its stored values, if it is evenly spaced."""
    exact = np.linspace(axis[0], axis[-1], axis.size)
    if not np.abs(axis - exact).max() < 0.1 * (exact[1] - exact[0]):
        raise InputError(
            f"its {name}s are not evenly spaced; rows may be missing or repeated"
        )
    return exact


def orient(
    values: Array, lon: Array, lat: Array, attrs: dict[Any, Any]
) -> xr.DataArray:
    if min(lon.size, lat.size) < 2 or not (
        np.abs(lat).max() <= 90.001 and np.abs(lon).max() <= 720
    ):
        raise InputError(
            "needs at least 2 x 2 points, in degrees with latitudes within ±90°, or else a 'crs'"
        )
    if np.isinf(values).any() or np.isnan(values).all():
        raise InputError("holds infinite values, or no values at all")
    rows, columns = np.argsort(lat), np.argsort(lon)
    lat, lon, values = (
        np.clip(lat[rows], -90, 90),
        lon[columns],
        values[np.ix_(rows, columns)],
    )
    steps = np.diff(lat)
    if (
        not 0 < steps.max() < 1.05 * steps.min() or np.ptp(steps) < 1e-3
    ):  # Gauss latitudes pass as they are
        lat = _even(lat, "latitude")
    if lon.size > 2 and abs(lon[-1] - lon[0] - 360) < 0.1 * (lon[1] - lon[0]):
        gap = np.nan_to_num(np.abs(values[:, 0] - values[:, -1])).mean()
        if gap > 0.25 * np.nanstd(
            values[:: max(1, len(lat) // 200)]
        ) + 1e-6 * np.nanmax(np.abs(values)):
            raise InputError(
                f"the meridians {lon[0]:g}° and {lon[-1]:g}° are the same, but their values differ"
            )
        lon, values = lon[:-1], values[:, :-1]
    if lon[-1] - lon[0] >= 360:
        raise InputError("its longitudes span more than 360°")
    # A regional grid that crosses its own seam shows as one wide gap; start after it.
    gaps = np.diff(lon, append=lon[0] + 360)
    start = (int(gaps.argmax()) + 1) % lon.size if gaps.max() > 1.5 * gaps.min() else 0
    lon = _even(np.concatenate([lon[start:], lon[:start] + 360]), "longitude")
    if abs(lon[-1] - lon[0] + (lon[1] - lon[0]) - 360) < 0.1 * (lon[1] - lon[0]):
        lon = lon[0] + np.arange(lon.size) * 360 / lon.size
    wrapped = np.round((lon + 180 + 1e-7) % 360 - 180 - 1e-7, 9)
    shift = int(wrapped.argmin()) if grids.wraps(lon) else 0
    lon = (
        np.roll(wrapped, -shift)
        if grids.wraps(lon)
        else np.round(lon - lon[0] + wrapped[0], 9)
    )
    values = np.roll(values, -(start + shift), axis=1)
    return xr.DataArray(
        values, {"lat": np.round(lat, 9), "lon": lon}, ("lat", "lon"), attrs=attrs
    )
