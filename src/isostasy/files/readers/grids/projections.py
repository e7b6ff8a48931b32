"""From the axes of a map projection to longitude and latitude, on the Earth or on another body."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array

MAX_PROJECTED = 8_000_000
"""The most values that are interpolated. A larger projected grid is averaged first."""

_HALF_CIRCUMFERENCE_KM = 20_040


def system_of(own: Any, given: str | None) -> Any:
    """The CRS that the user gives, or else the file's; None if the axes are plain degrees east and north."""
    if not (own or given):
        return None
    system = _parsed(given or own)
    if own and given:
        try:
            stated = _parsed(own)
        except InputError:
            stated = system  # the message for a CRS that cannot be read advises this very option
        if not stated.equals(system, ignore_axis_order=True):
            warnings.warn(
                f"states the CRS '{stated.name}', but 'crs' overrides that with {given}",
                stacklevel=2,
            )
    in_degrees = system.is_geographic and system.axis_info[
        0
    ].unit_name.lower().startswith("deg")
    is_turned = system.is_derived or getattr(system.prime_meridian, "longitude", 0)
    counts_west = any(axis.direction == "west" for axis in system.axis_info)
    return None if in_degrees and not is_turned and not counts_west else system


def _parsed(crs: Any) -> Any:
    """The CRS of a text or of CF attributes."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_cf(crs) if isinstance(crs, dict) else CRS.from_user_input(crs)
    except (CRSError, KeyError, ValueError) as error:
        raise InputError(
            f"its CRS cannot be read ({str(error)[:120]}); set 'crs', such as EPSG:3031"
        ) from None


def in_own_unit(
    x: Array, y: Array, axis_unit: float | None, system: Any
) -> tuple[Array, Array]:
    """The axes in the unit of their CRS. ``axis_unit`` is the size in m of the unit that the file states, if any."""
    own_unit = system.axis_info[0].unit_conversion_factor
    if axis_unit:
        return x * axis_unit / own_unit, y * axis_unit / own_unit
    if (
        system.is_projected
        and own_unit == 1
        and max(np.abs(x).max(), np.abs(y).max()) < _HALF_CIRCUMFERENCE_KM
    ):
        with warnings.catch_warnings(
            action="ignore"
        ):  # that a PROJ string leaves out the names of things
            in_km = (
                system.to_proj4()
                .replace("+units=m", "+units=km")
                .replace(" +no_defs +type=crs", "")
            )
        raise InputError(
            f"its axes state no unit, and as metres they span just {np.ptp(x) / 1e3:.3g} km at the origin of their "
            f"CRS. They may be in km; if so, set 'crs' to \"{in_km}\""
        )
    return x, y


def _to_degrees(system: Any) -> Callable[..., Any]:
    """The transformation to longitude and latitude on the body that the CRS belongs to."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    target, figure = "EPSG:4326", system.ellipsoid
    if figure and abs(figure.semi_major_metre / 6.378e6 - 1) > 0.005:
        target = (
            f"+proj=longlat +a={figure.semi_major_metre} +b={figure.semi_minor_metre}"
        )
    try:
        return Transformer.from_crs(system, target, always_xy=True).transform
    except ProjError:
        raise InputError(
            f"its CRS, '{system.name}', does not lead to longitude and latitude"
        ) from None


def as_plain_axes(x: Array, y: Array, system: Any) -> tuple[Array, Array] | None:
    """Longitudes and latitudes, if the columns are meridians and the rows parallels, all evenly spaced.

    Such a grid, as an equirectangular one is, needs no interpolation.
    """
    transform = _to_degrees(system)
    lon, lat_of_first_row = transform(x, np.full(x.size, y[0]))
    lon_of_last_column, lat = transform(np.full(y.size, x[-1]), y)
    if min(x.size, y.size) < 2 or not (
        np.isfinite(lon).all() and np.isfinite(lat).all()
    ):
        return None
    if (
        max(np.ptp(lat_of_first_row), np.ptp(lon_of_last_column), np.ptp(np.diff(lat)))
        > 1e-7
    ):
        return None
    return np.unwrap(lon, period=360), lat


def reprojected(
    values: Array, x: Array, y: Array, system: Any
) -> tuple[Array, Array, Array]:
    """Bilinear values at the centres of cells that divide a degree, and are about as fine as the grid's own."""
    from scipy.interpolate import RegularGridInterpolator

    transform = _to_degrees(system)
    lon, lat = (axis[np.isfinite(axis)] for axis in transform(*np.meshgrid(x, y)))
    if min(x.size, y.size, lon.size) < 2 or not all(
        abs(np.sign(np.diff(a)).sum()) == a.size - 1 for a in (x, y)
    ):
        raise InputError(
            f"its axes are not ordered, or lie outside its CRS, '{system.name}'"
        )
    radius = 1 if system.is_geographic else system.ellipsoid.semi_major_metre
    step = math.degrees(
        abs(y[1] - y[0]) * system.axis_info[0].unit_conversion_factor / radius
    )
    if step < 5e-5:
        raise InputError(
            "its cells are less than 5 m wide in its CRS, which is finer than the limit"
        )
    lon = min((lon + 180) % 360 - 180, lon % 360, key=np.ptp)
    west, east = (
        (-180, 180) if np.ptp(lon) > 270 else (lon.min() - step, lon.max() + step)
    )
    south, north = max(lat.min() - step, -90), min(lat.max() + step, 90)
    fine = math.ceil(
        min(1 / step, math.sqrt(MAX_PROJECTED / ((east - west) * (north - south))))
    )
    lon, lat = (
        (np.arange(math.floor(low * fine), math.ceil(high * fine)) + 0.5) / fine
        for low, high in ((west, east), (south, north))
    )
    # Gaps are interpolated apart, so that they do not eat into the values beside them.
    interpolate = RegularGridInterpolator(
        (y, x),
        np.stack([np.nan_to_num(values), np.isfinite(values)], -1),
        bounds_error=False,
    )
    found = np.empty((lat.size, lon.size))
    for row, latitude in enumerate(lat):
        across, up = transform(lon, np.full(lon.size, latitude), direction="INVERSE")
        across = (across - x.min()) % 360 + x.min() if system.is_geographic else across
        total, weight = interpolate(
            np.nan_to_num(np.column_stack([up, across]), posinf=1e30)
        ).T
        found[row] = total / np.where(weight >= 0.5, weight, np.nan)
    return found, lon, lat
