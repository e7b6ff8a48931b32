"""A grid as its file holds it, and how it becomes values in memory on longitude and latitude."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_AVERAGED, MAX_VALUES, MAX_WHOLE
from isostasy.numerics.harmonics import Array

PROJECTED = "is on a projected or rotated grid, and states no CRS; set 'crs', such as EPSG:3031"
_STRIP, _MAX_PROJECTED = 16_000_000, 8_000_000


@dataclass
class Raster:
    """``read`` gives some rows of floats by ``y`` and ``x``, with gaps as NaN.

    ``axis_unit`` is the length in m of the axes' unit, where the file states that they are lengths.
    """

    read: Callable[[slice], Array]
    x: Array
    y: Array
    attrs: dict[str, Any] = field(default_factory=dict)
    crs: Any = None
    axis_unit: float | None = None


def geographic(raster: Raster, fill_value: float | None, crs: str | None) -> tuple[Array, Array, Array]:
    """Values, longitudes and latitudes. ``crs`` stands in for the file's own."""
    system = _projection(crs or raster.crs)
    if system is None and (raster.axis_unit or np.abs(raster.x).max() > 720):
        raise InputError(PROJECTED)
    if (size := raster.x.size * raster.y.size) > MAX_VALUES:
        raise InputError(f"has {size:,} values; the limit is {MAX_VALUES:,}")

    def read(rows: slice) -> Array:
        values = raster.read(rows)
        if fill_value is not None:
            values[np.isclose(values, fill_value, rtol=1e-7, atol=0)] = np.nan
        return values

    if size > (_MAX_PROJECTED if system else MAX_WHOLE):
        values, x, y = _averaged(read, raster.x, raster.y, _MAX_PROJECTED if system else MAX_AVERAGED)
    else:
        values, x, y = read(slice(0, raster.y.size)), raster.x, raster.y
    if system is None:
        return values, x, y
    scale = raster.axis_unit / system.axis_info[0].unit_conversion_factor if raster.axis_unit else 1
    return _reprojected(values, x * scale, y * scale, system)


def _averaged(read: Callable[[slice], Array], x: Array, y: Array, most: int) -> tuple[Array, Array, Array]:
    """Means of square blocks, a strip at a time. A block that is less than half known is a gap."""
    least = math.ceil(math.sqrt(x.size * y.size / most))
    # Best a side that leaves nothing over but the repeated edge of a grid of nodes.
    side = next((k for k in range(least, 2 * least) if x.size % k <= 1 and y.size % k <= 1), least)
    rows, columns = y.size // side, x.size // side
    means, step = np.empty((rows, columns), np.float32), max(_STRIP // (side * x.size), 1)

    def sums(strip: Any) -> Any:
        return strip.reshape(-1, side, columns * side).sum(axis=1).reshape(-1, columns, side).sum(axis=2)

    for row in range(0, rows, step):
        strip = read(slice(row * side, min(row + step, rows) * side))[:, : columns * side]
        gaps = np.isnan(strip)
        counts = side**2 - sums(gaps) if gaps.any() else side**2
        strip[gaps] = 0
        means[row : row + step] = sums(strip) / np.where(2 * counts >= side**2, counts, np.nan)
    return means, *(axis[: axis.size // side * side].reshape(-1, side).mean(axis=1) for axis in (x, y))  # type: ignore[return-value]


def _projection(crs: Any) -> Any:
    """The CRS of a text or of CF attributes; None if its axes are plain degrees from Greenwich."""
    if not crs:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_cf(crs) if isinstance(crs, dict) else CRS.from_user_input(crs)
    except (CRSError, KeyError, ValueError) as error:
        raise InputError(f"its CRS cannot be read ({str(error)[:120]}); set 'crs', such as EPSG:3031") from None
    plain = system.is_geographic and not system.is_derived and system.axis_info[0].unit_name.lower().startswith("deg")
    return None if plain and not getattr(system.prime_meridian, "longitude", 0) else system


def _reprojected(values: Array, x: Array, y: Array, system: Any) -> tuple[Array, Array, Array]:
    """Bilinear values at the centres of cells that divide a degree, and are about as fine as the grid's own."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError
    from scipy.interpolate import RegularGridInterpolator

    try:
        transform = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform
    except ProjError:
        raise InputError(f"its CRS, '{system.name}', does not lead to longitude and latitude on the Earth") from None
    lon, lat = (axis[np.isfinite(axis)] for axis in transform(*np.meshgrid(x, y)))
    if min(x.size, y.size, lon.size) < 2 or not all(abs(np.sign(np.diff(a)).sum()) == a.size - 1 for a in (x, y)):
        raise InputError(f"its axes are not ordered, or lie outside its CRS, '{system.name}'")
    spacing = abs(y[1] - y[0]) * system.axis_info[0].unit_conversion_factor / (1 if system.is_geographic else 6.4e6)
    step = math.degrees(spacing)
    if step < 5e-5:
        raise InputError("its cells are less than 5 m wide in its CRS; the axes may be in km without saying so")
    lon = min((lon + 180) % 360 - 180, lon % 360, key=np.ptp)
    west, east = (-180, 180) if np.ptp(lon) > 270 else (lon.min() - step, lon.max() + step)
    south, north = max(lat.min() - step, -90), min(lat.max() + step, 90)
    fine = math.ceil(min(1 / step, math.sqrt(_MAX_PROJECTED / ((east - west) * (north - south)))))
    lon, lat = (
        (np.arange(math.floor(low * fine), math.ceil(high * fine)) + 0.5) / fine
        for low, high in ((west, east), (south, north))
    )
    # Gaps are interpolated apart, so that they do not eat into the values beside them.
    interpolate = RegularGridInterpolator(
        (y, x), np.stack([np.nan_to_num(values), np.isfinite(values)], -1), bounds_error=False
    )
    found = np.empty((lat.size, lon.size))
    for row, latitude in enumerate(lat):
        across, up = transform(lon, np.full(lon.size, latitude), direction="INVERSE")
        across = (across - x.min()) % 360 + x.min() if system.is_geographic else across
        total, weight = interpolate(np.nan_to_num(np.column_stack([up, across]), posinf=1e30)).T
        found[row] = total / np.where(weight >= 0.5, weight, np.nan)
    return found, lon, lat


def level_index(levels: Array, level: float | None, what: str) -> int:
    """Which of a third axis' values is meant."""
    matches = np.flatnonzero(np.isclose(levels, np.nan if level is None else level))
    if matches.size == 1 or (level is None and levels.size == 1):
        return int(matches[0]) if matches.size else 0
    listed = ", ".join(f"{value:g}" for value in levels[:30]) + ", ..." * (levels.size > 30)
    raise InputError(
        f"has {levels.size} values of {what}, where a single map is expected; set 'level' to one of: {listed}"
    )
