"""Gravity stations: what each one stands on, and what lies under it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.reduction.ground import Ground, open_sea

# A ship's meter lies within this many m of sea level. That allows for its deck, for the
# tide, and for the error of a global geoid in a height above the ellipsoid.
_SHIP_RANGE = 10.0

# Interpolated between four cells of sea, a map of the sea is 1 but for rounding.
_ALL_SEA = 1 - 1e-9


class Platform(StrEnum):
    """Where a gravimeter was."""

    LAND = "land"
    ICE = "ice"
    SHIP = "ship"
    SEA_FLOOR = "sea floor"
    AIR = "air"


Platforms = NDArray[np.str_]
"""The `Platform` of each station."""


@dataclass(frozen=True, eq=False)
class Stations:
    """The observations of a survey. Each array has one value for each station.

    Attributes
    ----------
    lon, lat
        The longitude and the geodetic latitude, in degrees.
    height
        The height of the gravimeter above sea level, in m.
    gravity
        The observed, absolute gravity, in m/s².
    water_depth, ice_thickness
        Those under the station, in m. They are NaN where the survey gives none.
    is_airborne
        Whether all the stations are in the air.
    """

    lon: Array
    lat: Array
    height: Array
    gravity: Array
    water_depth: Array
    ice_thickness: Array
    is_airborne: bool = False


def find_platforms(stations: Stations, relief: Ground, marine: Grid) -> Platforms:
    """Return where each gravimeter was. The survey's word counts before the relief's.

    ``relief`` holds the run's surfaces, and ``marine`` is 1 where its sea reaches. Its
    coast is coarse, so a station without a water depth counts as a ship's only if it
    lies at sea level, and the sea fills all four cells around it.
    """
    if stations.is_airborne:
        return np.full(stations.lon.shape, Platform.AIR)

    sea_share = grids.sample(marine, stations.lon, stations.lat)
    mapped = relief.sample(stations.lon, stations.lat)
    lacks_depth = np.isnan(stations.water_depth)
    lacks_ice = np.isnan(stations.ice_thickness)
    is_at_sea_level = np.abs(stations.height) <= _SHIP_RANGE
    is_below_sea_level = stations.height < -_SHIP_RANGE

    # The first condition that holds decides.
    conditions = {
        Platform.ICE: stations.ice_thickness > 0,
        Platform.SHIP: (stations.water_depth > 0)
        | (lacks_depth & is_at_sea_level & (sea_share > _ALL_SEA)),
        Platform.SEA_FLOOR: lacks_depth & is_below_sea_level & (sea_share > 0),
    }
    otherwise = np.where(lacks_ice & mapped.has_ice, Platform.ICE, Platform.LAND)
    return np.select(list(conditions.values()), list(conditions), otherwise)


def find_ground(
    stations: Stations,
    platforms: Platforms,
    relief: Ground,
    marine: Grid,
    unmeasured: Ground,
) -> Ground:
    """Return the surfaces at each station, as far as possible from its own numbers.

    ``relief`` and ``marine`` are as in `find_platforms`. ``unmeasured`` holds the best
    surfaces at the stations that are known without the survey. They serve under an
    aircraft, and as the sea floor under a ship that gives no depth.
    """
    height = stations.height
    is_ship = platforms == Platform.SHIP
    is_near_sea = grids.sample(marine, stations.lon, stations.lat) > 0

    # A boat that is not at sea is on a lake, whose surface has the station's height.
    bare = Ground(bed=height, water_top=height, top=height)
    is_at_sea = is_ship & is_near_sea & (height <= _SHIP_RANGE)
    mapped = relief.sample(stations.lon, stations.lat)
    alternatives = [
        (platforms == Platform.ICE, mapped.with_top(height)),
        (is_at_sea, open_sea(np.minimum(unmeasured.bed, 0))),
        (platforms == Platform.SEA_FLOOR, open_sea(height)),
        (platforms == Platform.AIR, unmeasured),
    ]
    ground = bare
    for chosen, alternative in alternatives:
        ground = ground.replace_where(chosen, alternative)

    # Hang the ice and then the water from the top, with the survey's own thicknesses.
    ice = _prefer(stations.ice_thickness, ground.top - ground.water_top)
    water = _prefer(stations.water_depth, ground.water_top - ground.bed)
    water_top = ground.top - ice
    return Ground(bed=water_top - water, water_top=water_top, top=ground.top)


def _prefer(measured: Array, mapped: Array) -> Array:
    """Return the measured values, and the mapped ones where those are NaN."""
    return np.where(np.isnan(measured), mapped, measured)
