"""From the axes of a map projection to longitude and latitude, on any body.

A *system* is a coordinate reference system (CRS) of pyproj, which is imported only when
a grid has one, because that takes a while.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import KM

MAX_PROJECTED = 8_000_000
"""The most values that are interpolated. A larger projected grid is averaged first."""

# No axis in km reaches beyond half the Earth's circumference, and hardly any in m stays
# within that many metres of its origin.
_HALF_CIRCUMFERENCE_KM = 20_040

# An ellipsoid is one of the Earth's if its radius is within this share of GRS80's.
_RADIUS_TOLERANCE = 0.005

# A row is a parallel if its latitudes differ by less than this, in degrees: 1 cm.
_STRAIGHTNESS = 1e-7

# The finest step that is reprojected, in degrees. It is about 5 m.
_FINEST_STEP = 5e-5

# A grid that spans more degrees of longitude than this is taken to go all round.
_WIDEST_REGION = 270

# Where a projection has no point, this coordinate lies outside any grid.
_FAR_OUTSIDE = 1e30


def system_of(own: Any, given: str | None) -> Any:
    """Return the CRS that the user has ``given``, or else the file's ``own``.

    The result is None if there is neither, or if the axes are plain degrees east and
    north.
    """
    if not (own or given):
        return None
    system = _parse(given or own)
    if own and given:
        _warn_if_overridden(own, given, system)

    unit_name = system.axis_info[0].unit_name.lower()
    is_in_degrees = system.is_geographic and unit_name.startswith("deg")
    is_turned = system.is_derived or getattr(system.prime_meridian, "longitude", 0)
    counts_west = any(axis.direction == "west" for axis in system.axis_info)
    if is_in_degrees and not is_turned and not counts_west:
        return None
    return system


def _parse(crs: Any) -> Any:
    """Return the CRS that a text, or a dict of CF attributes, defines."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        if isinstance(crs, dict):
            return CRS.from_cf(crs)
        # pyproj deprecates "+init=EPSG:3413", which a user cannot change in a file.
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            return CRS.from_user_input(crs)
    except (CRSError, KeyError, ValueError) as error:
        raise InputError(
            f"its CRS cannot be read ({str(error)[:120]}); set 'crs', such as EPSG:3031"
        ) from None


def _warn_if_overridden(own: Any, given: str, system: Any) -> None:
    """Warn if the ``system`` that the user has given is not the file's own."""
    try:
        stated = _parse(own)
    except InputError:
        return  # The message for a CRS that cannot be read advises this very option.
    if not stated.equals(system, ignore_axis_order=True):
        warnings.warn(
            f"states the CRS '{stated.name}', but 'crs' overrides that with {given}",
            stacklevel=2,
        )


def in_own_unit(
    x: Array, y: Array, axis_unit: float | None, system: Any
) -> tuple[Array, Array]:
    """Return two axes in the unit of their CRS.

    ``axis_unit`` is the size in m of the unit that the file states for them, if any.
    Axes without a unit are refused if they look like km and the CRS is in m.
    """
    own_unit = system.axis_info[0].unit_conversion_factor
    if axis_unit:
        return x * axis_unit / own_unit, y * axis_unit / own_unit

    is_in_metres = system.is_projected and own_unit == 1
    furthest = max(np.abs(x).max(), np.abs(y).max())
    if is_in_metres and furthest < _HALF_CIRCUMFERENCE_KM:
        # pyproj warns that a PROJ string leaves out the names of things.
        with warnings.catch_warnings(action="ignore"):
            in_metres = system.to_proj4().replace(" +no_defs +type=crs", "")
        in_km = in_metres.replace("+units=m", "+units=km")
        raise InputError(
            f"its axes state no unit, and as metres they span just "
            f"{np.ptp(x) / KM:.3g} km at the origin of their CRS. They may be in km; "
            f"if so, set 'crs' to \"{in_km}\""
        )
    return x, y


def as_plain_axes(x: Array, y: Array, system: Any) -> tuple[Array, Array] | None:
    """Return the longitudes and latitudes of a grid that needs no interpolation.

    The columns of such a grid are meridians and its rows evenly spaced parallels, as
    in an equirectangular projection. For any other grid the result is None.
    """
    transform = _transformation(system)
    lon, lat_of_first_row = transform(x, np.full(x.size, y[0]))
    lon_of_last_column, lat = transform(np.full(y.size, x[-1]), y)
    if min(x.size, y.size) < 2:
        return None
    if not (np.isfinite(lon).all() and np.isfinite(lat).all()):
        return None

    should_be_constant = (lat_of_first_row, lon_of_last_column, np.diff(lat))
    if max(map(np.ptp, should_be_constant)) > _STRAIGHTNESS:
        return None
    return np.unwrap(lon, period=360), lat


def reprojected(
    values: Array, x: Array, y: Array, system: Any
) -> tuple[Array, Array, Array]:
    """Interpolate values by ``y`` and ``x`` bilinearly to longitude and latitude.

    Return the values by latitude and longitude, and those two axes in degrees. They are
    the centres of cells that divide a degree, and are about as fine as the grid's own.
    """
    from scipy.interpolate import RegularGridInterpolator

    transform = _transformation(system)
    node_lon, node_lat = transform(*np.meshgrid(x, y))
    node_lon = node_lon[np.isfinite(node_lon)]
    node_lat = node_lat[np.isfinite(node_lat)]
    has_nodes = min(x.size, y.size, node_lon.size) >= 2
    if not (has_nodes and _is_monotonic(x) and _is_monotonic(y)):
        raise InputError(
            f"its axes are not ordered, or lie outside its CRS, '{system.name}'"
        )
    lon, lat = _covering_axes(node_lon, node_lat, _step_in_degrees(y, system))

    # Interpolate the known values and their weight apart, so that gaps do not eat into
    # the values beside them.
    known_and_weight = np.stack([np.nan_to_num(values), np.isfinite(values)], axis=-1)
    interpolate = RegularGridInterpolator((y, x), known_and_weight, bounds_error=False)

    # Work a row at a time, which bounds the memory.
    period = 360 if system.is_geographic else _period_of_x(x, y, transform)
    result = np.empty((lat.size, lon.size))
    for row, latitude in enumerate(lat):
        row_x, row_y = transform(lon, np.full(lon.size, latitude), direction="INVERSE")
        if period:
            row_x = (row_x - x.min()) % period + x.min()
        points = np.nan_to_num(np.column_stack([row_y, row_x]), posinf=_FAR_OUTSIDE)
        total, weight = interpolate(points).T
        result[row] = total / np.where(weight >= 0.5, weight, np.nan)
    return result, lon, lat


def _period_of_x(x: Array, y: Array, transform: Callable[..., Any]) -> float | None:
    """Return the width of the world in x, if a grid runs over the edge of its map.

    A Mercator grid does so at the date line. On the way to longitude and back, a column
    beyond the edge moves by that width in every row.
    """
    for edge in (x[0], x[-1]):
        lon, lat = transform(np.full(y.size, edge), y)
        returned_x, _ = transform(lon, lat, direction="INVERSE")
        shifts = np.abs(returned_x - edge)
        has_moved = np.isfinite(shifts).all() and shifts.min() > abs(x[1] - x[0])
        if has_moved and np.allclose(shifts, shifts[0]):
            return float(shifts[0])
    return None


def _transformation(system: Any) -> Callable[..., Any]:
    """Return the function from x and y to longitude and latitude on the CRS's body."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    target = "EPSG:4326"
    if figure := system.ellipsoid:
        radius = figure.semi_major_metre
        if abs(radius / EARTH.equatorial_radius - 1) > _RADIUS_TOLERANCE:
            target = f"+proj=longlat +a={radius} +b={figure.semi_minor_metre}"
    try:
        return Transformer.from_crs(system, target, always_xy=True).transform
    except ProjError:
        raise InputError(
            f"its CRS, '{system.name}', does not lead to longitude and latitude"
        ) from None


def _is_monotonic(axis: Array) -> bool:
    """Tell whether an axis rises throughout, or falls throughout."""
    steps = np.diff(axis)
    return bool((steps > 0).all() or (steps < 0).all())


def _step_in_degrees(y: Array, system: Any) -> float:
    """Return the distance between the rows of a grid, as an arc in degrees."""
    # This is in radians for a geographic CRS, and in m for a projected one.
    step = abs(y[1] - y[0]) * system.axis_info[0].unit_conversion_factor
    if not system.is_geographic:
        step /= system.ellipsoid.semi_major_metre

    if math.degrees(step) < _FINEST_STEP:
        raise InputError(
            "its cells are less than 5 m wide in its CRS, which is finer than the limit"
        )
    return math.degrees(step)


def _covering_axes(lon: Array, lat: Array, step: float) -> tuple[Array, Array]:
    """Return the centres of cells about a ``step`` wide that cover some nodes.

    All angles are in degrees. The cells are widened if there would be too many.
    """
    # Count longitudes so that the region does not cross their seam.
    lon = min((lon + 180) % 360 - 180, lon % 360, key=np.ptp)
    west = lon.min() - step
    east = lon.max() + step
    if np.ptp(lon) > _WIDEST_REGION:
        west = -180
        east = 180
    south = max(lat.min() - step, -90)
    north = min(lat.max() + step, 90)

    area = (east - west) * (north - south)
    cells_per_degree = math.ceil(min(1 / step, math.sqrt(MAX_PROJECTED / area)))

    def centres(low: float, high: float) -> Array:
        first = math.floor(low * cells_per_degree)
        end = math.ceil(high * cells_per_degree)
        return (np.arange(first, end) + 0.5) / cells_per_degree

    return centres(west, east), centres(south, north)
