"""A 3-D model of shear velocity, such as those of the IRIS Earth Model Collaboration.

The file holds a map at each *level* of a vertical axis, which may be a depth, a height
or a radius. The values are velocities, or their anomalies as a share of some reference.
Either way they become anomalies in %, relative to the mean of their own level.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.files.readers.grids import quantities
from isostasy.files.readers.grids.raster import MapStack
from isostasy.files.readers.grids.reading import opened_maps, read_map
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels import names, units
from isostasy.labels.self_description import SelfDescription
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM

PREFERRED = (r"d?(ln)?vs", r"d?(ln)?vs[vh]?([\W_].*)?")
"""Patterns for the name of the variable to read, in a file that has several.

The isotropic shear velocity comes first, such as ``vs`` or ``dlnvs``. Failing that, any
shear velocity will do, such as ``vsv`` or ``vs_voigt``, if it is the only one.
"""


class _VelocityRange(NamedTuple):
    """The limits, in km/s, of the mean shear velocity of any region at one depth."""

    depth_km: float
    slowest: float
    fastest: float


# Below the crust, a density in g/cm³ is under these ranges, and a P velocity over them.
_VELOCITY_RANGES = (
    _VelocityRange(depth_km=0, slowest=1.5, fastest=5.1),
    _VelocityRange(depth_km=40, slowest=3.0, fastest=5.2),
    _VelocityRange(depth_km=90, slowest=3.8, fastest=5.3),
    _VelocityRange(depth_km=400, slowest=4.3, fastest=5.6),
    _VelocityRange(depth_km=700, slowest=5.2, fastest=6.8),
    _VelocityRange(depth_km=2900, slowest=6.5, fastest=7.8),
)

# Velocities are told from anomalies by these percentiles of the values. They are high
# ones, to stay above any gaps that are marked by zero or a negative number.
_PERCENTILES = (60, 75, 90)

# Velocities exceed this number in km/s as in m/s, and those percentiles lie within this
# share of one another. Anomalies scatter about zero.
_LEAST_VELOCITY = 2
_GREATEST_VELOCITY_SPREAD = 0.1

# Velocities without a unit are in km/s below this number, and otherwise in m/s.
_GREATEST_VELOCITY_IN_KM = 100

# Levels without a unit are in km below this number, and otherwise in m. The margin is
# for a radius that reaches the equator's or the highest mountain's.
_GREATEST_LEVEL_IN_KM = 1.01 * EARTH.radius / KM

# In m. Depths beyond this would lie in the core, so such levels are radii.
_GREATEST_DEPTH = EARTH.radius / 2

# In m. A model may fall short of the wanted depths by this much, as by rounding.
_DEPTH_TOLERANCE = 1


def read_tomography(
    path: PathLike, top: float, bottom: float, rows: int, **options: Any
) -> list[tuple[float, float, Grid]]:
    """Read the part of a model between two depths, as layers of velocity anomaly.

    Each level of the file stands for the depths that are nearest to it.

    Parameters
    ----------
    path : str or path
        A netCDF file or a text table.
    top, bottom : float
        The depths that are wanted, in m.
    rows : int
        The number of latitudes of the global grids that are returned.
    **options
        ``units``, and the options of `read_grid`. ``positive`` is the direction of the
        vertical axis.

    Returns
    -------
    list of (float, float, Grid)
        From the top down, the depths in m of each layer's top and bottom, and its
        velocity in % above the layer's mean. Outside a regional model that is zero.
    """
    with opened_maps(path, options, PREFERRED) as maps:
        objection = SelfDescription({"name": maps.label}).objection("shear velocity")
        if objection:
            raise InputError(
                f"calls its values '{maps.label}', which is {objection.term.name} and "
                "not the shear velocity"
            )
        _require_below_sea_level(maps, options.get("positive"))

        # Sort the levels from the top down.
        depths_in_file = depths_of(maps, options.get("positive"))
        indices_in_file = np.argsort(depths_in_file)
        depths = depths_in_file[indices_in_file]
        _check_coverage(depths, top, bottom)

        # Layers meet halfway between the levels. One that lies outside the wanted
        # depths is left without thickness, and its map is not read.
        midpoints = (depths[1:] + depths[:-1]) / 2
        boundaries = np.clip([depths[0], *midpoints, depths[-1]], top, bottom)
        used = np.flatnonzero(np.diff(boundaries))
        level_maps = [read_map(maps, index, options) for index in indices_in_file[used]]

        # All the levels share their unit and their axes.
        first_map = level_maps[0]
        lon = first_map["lon"].values
        lat = first_map["lat"].values
        values, is_anomaly = _in_standard_unit(
            np.stack(level_maps), first_map.attrs, options.get("units")
        )

        layers = []
        for level, level_values in zip(used, values, strict=True):
            grid = grids.regrid(level_values, lon, lat, rows)
            anomaly = _percent_above_mean(grid, depths[level], is_anomaly=is_anomaly)
            layers.append((boundaries[level], boundaries[level + 1], anomaly))
        return layers


def depths_of(maps: MapStack, positive: str | None = None) -> Array:
    """Return the depth of each level in m, in the order of the file.

    The mantle lies below sea level, so the signs of the levels show which way the axis
    points. A user's ``positive``, "up" or "down", is only checked against them.
    """
    levels = _levels_in_metres(maps)
    if _are_radii(levels, maps.axis):
        return EARTH.radius - levels

    direction = "down" if levels.mean() > 0 else "up"
    if positive and positive != direction:
        warnings.warn(
            f"'positive' is {positive}, but the values of '{maps.axis}' count "
            f"{direction}",
            stacklevel=2,
        )
    return levels if direction == "down" else -levels


def _are_radii(levels: Array, axis_name: str) -> bool:
    """Tell whether levels, in m, count from the centre of the Earth."""
    is_called_radius = not {"r", "radius"}.isdisjoint(names.words(axis_name))
    return is_called_radius or bool(levels.min() > _GREATEST_DEPTH)


def _require_below_sea_level(maps: MapStack, positive: str | None) -> None:
    """Refuse positive levels that are said to count up, unless they are radii.

    They may be depths under a wrong name. But they may also be heights above the base
    of the model, and taking those for depths would turn it upside down.
    """
    levels = _levels_in_metres(maps)
    if levels.mean() <= 0 or _are_radii(levels, maps.axis):
        return
    if _is_said_to_count_up(maps, positive):
        raise InputError(
            f"'{maps.axis}' is said to count up, so its levels of "
            f"{levels.min() / KM:g} to {levels.max() / KM:g} km lie above sea level. "
            "Give them as depths, or if they are depths, set 'positive' to down"
        )


def _is_said_to_count_up(maps: MapStack, positive: str | None) -> bool:
    """Tell whether the user, or else the file, says an axis counts up."""
    # A positive depth has only one meaning, whatever else is said of its axis.
    words = set(names.words(maps.axis))
    if words & {"depth", "dep"}:
        return False

    stated = positive or maps.axis_positive
    if stated:
        return stated == "up"
    unit = units.parse(maps.axis_unit)
    if unit and unit.positive:
        return unit.positive == "up"
    return bool(words & {"height", "elevation", "altitude"})


def _levels_in_metres(maps: MapStack) -> Array:
    """Return the values of the third axis in m, if it is a vertical one."""
    # The unit may be an attribute of the axis, or a part of its name.
    unit = units.parse(maps.axis_unit)
    if unit and unit.dimension == "length":
        metres_per_unit: float | None = unit.size
    else:
        metres_per_unit = names.length_in(maps.axis)

    is_called_vertical = not names.VERTICAL.isdisjoint(names.words(maps.axis))
    is_vertical = bool(metres_per_unit) or is_called_vertical
    has_levels = maps.levels.size >= 2 and np.isfinite(maps.levels).all()
    if not (is_vertical and has_levels):
        raise InputError("has no variable on the axes of depth, latitude and longitude")

    # A stated unit that is no length is refused here, by its name.
    if maps.axis_unit and not metres_per_unit:
        metres_per_unit = units.metres(maps.axis_unit)

    # Without any unit, the size of the levels shows whether they are in km or in m.
    if metres_per_unit:
        return maps.levels * metres_per_unit
    if np.abs(maps.levels).max() < _GREATEST_LEVEL_IN_KM:
        return maps.levels * KM
    return maps.levels


def _check_coverage(depths: Array, top: float, bottom: float) -> None:
    """Refuse a model outside the wanted depths, and warn of one that covers a part.

    All are in m, and ``depths`` ascend.
    """
    shallowest = depths[0]
    deepest = depths[-1]
    available = f"its depths, {shallowest / KM:g} to {deepest / KM:g} km"
    wanted = f"exact.tomography_km, {top / KM:g} to {bottom / KM:g} km"
    if shallowest >= bottom or deepest <= top:
        raise InputError(f"{available}, do not overlap {wanted}")
    if shallowest > top + _DEPTH_TOLERANCE or deepest < bottom - _DEPTH_TOLERANCE:
        warnings.warn(
            f"{available}, cover only part of {wanted}; the rest is left without "
            "anomalies",
            stacklevel=2,
        )


def _in_standard_unit(
    values: Array, attrs: dict[Any, Any], given_unit: str | None
) -> tuple[Array, bool]:
    """Return velocities in m/s or anomalies in %, and whether they are anomalies.

    ``attrs`` is what the file says of the values, and ``given_unit`` is the user's.
    """
    stated_unit = attrs.get("units")
    low, typical, high = np.nanpercentile(values, _PERCENTILES)
    look_like_velocities = (
        typical > _LEAST_VELOCITY and high - low < _GREATEST_VELOCITY_SPREAD * typical
    )

    # Velocities need no unit, because their size shows it. Anomalies do need one.
    if look_like_velocities and not (given_unit or stated_unit):
        given_unit = "km/s" if typical < _GREATEST_VELOCITY_IN_KM else "m/s"
    unit = units.parse(given_unit or stated_unit)
    if unit:
        is_anomaly = unit.dimension == "share"
    else:
        is_anomaly = not look_like_velocities

    # Velocities of 4.5 km/s would pass for anomalies of 4.5%. Where the file states a
    # unit, it is the conversion below that compares the user's with it.
    are_all_velocities = look_like_velocities and np.nanmin(values) > _LEAST_VELOCITY
    if is_anomaly and are_all_velocities and not units.parse(stated_unit):
        raise InputError(
            f"its values all lie near {typical:.3g}, as velocities do and anomalies do "
            "not; remove 'units'"
        )

    quantity = "shear velocity anomaly" if is_anomaly else "shear velocity"
    converted = quantities.convert(values, quantity, attrs, {"units": given_unit})
    return converted, is_anomaly


def _percent_above_mean(grid: Grid, depth: float, *, is_anomaly: bool) -> Grid:
    """Return one level in % above its area-weighted mean, and zero where it has gaps.

    ``grid`` holds anomalies in %, or else velocities in m/s. ``depth`` is in m.
    """
    rows = len(grid)
    is_known = np.isfinite(grid)
    if not is_known.any():
        raise InputError(f"does not cover half of any {180 / rows:g}° cell")
    mean = np.average(grid[is_known], weights=grids.area_weights(rows)[is_known])

    if is_anomaly:
        return np.nan_to_num(grid - mean)
    _require_shear_velocity(mean, depth)
    return np.nan_to_num(100 * (grid / mean - 1))


def _require_shear_velocity(mean_velocity: float, depth: float) -> None:
    """Refuse a mean velocity in m/s that shear waves cannot have at a depth in m."""
    depths_km, slowest_by_depth, fastest_by_depth = np.transpose(_VELOCITY_RANGES)
    slowest = np.interp(depth / KM, depths_km, slowest_by_depth)
    fastest = np.interp(depth / KM, depths_km, fastest_by_depth)
    if not slowest < mean_velocity / KM < fastest:
        raise InputError(
            f"values about {mean_velocity / KM:.3g} km/s are not the shear velocity at "
            f"{depth / KM:g} km, which is {slowest:.2g} to {fastest:.2g} km/s; they "
            "may be P velocities or densities"
        )
