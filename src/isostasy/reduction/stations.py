"""Gravity stations: what each one stands on, and what lies under it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.reduction.ground import Ground, bare_rock, near_sea, open_sea

SHIP_RANGE = 10.0
"""A ship's meter usually lies within this many m of sea level.

That allows for the tide, and for the error of the geoid in an ellipsoidal height.
"""

# A boat that lies higher than this, in m, is on a lake, even beside the sea.
_HIGHEST_DECK = 30.0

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
    platform
        What the user says of all the stations: ``"air"``, ``"ship"``, ``"land"``, which
        includes ice, or ``"surface"``, for any of those but the air. It may be None.
    """

    lon: Array
    lat: Array
    height: Array
    gravity: Array
    water_depth: Array
    ice_thickness: Array
    platform: str | None = None


def find_platforms(stations: Stations, relief: Ground, marine: Grid) -> Platforms:
    """Return where each gravimeter was. The survey's word counts before the relief's.

    ``relief`` holds the run's surfaces, and ``marine`` is 1 where its sea reaches. Its
    coast is coarse, so a station without a water depth counts as a ship's only if it
    lies at sea level, and the sea fills all four cells around it.
    """
    if stations.platform in (Platform.AIR, Platform.SHIP):
        return np.full(stations.lon.shape, stations.platform)

    sea_share = grids.sample(marine, stations.lon, stations.lat)
    mapped = relief.sample(stations.lon, stations.lat)
    has_water = stations.water_depth > 0
    may_have_water = np.isnan(stations.water_depth) & (stations.platform != "land")
    lacks_ice = np.isnan(stations.ice_thickness)
    is_in_open_sea = (np.abs(stations.height) <= SHIP_RANGE) & (sea_share > _ALL_SEA)
    is_under_sea = (stations.height < -SHIP_RANGE) & (sea_share > 0)
    is_on_mapped_ice = lacks_ice & mapped.has_ice & (stations.height > SHIP_RANGE)

    # The first condition that holds decides.
    conditions = {
        Platform.ICE: (stations.ice_thickness > 0) | is_on_mapped_ice,
        Platform.SEA_FLOOR: is_under_sea & (has_water | may_have_water),
        Platform.SHIP: has_water | (may_have_water & is_in_open_sea),
    }
    return np.select(list(conditions.values()), list(conditions), Platform.LAND)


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
    is_near_sea = near_sea(marine, stations.lon, stations.lat)
    is_on_lake = is_ship & (~is_near_sea | (height > _HIGHEST_DECK))

    # Land and lakes have their surface at the station, and so start as bare rock.
    ground = bare_rock(height)
    mapped = relief.sample(stations.lon, stations.lat)
    alternatives = [
        (platforms == Platform.ICE, mapped.with_top(height)),
        (is_ship & ~is_on_lake, open_sea(np.minimum(unmeasured.bed, 0))),
        (platforms == Platform.SEA_FLOOR, open_sea(height)),
        (platforms == Platform.AIR, unmeasured),
    ]
    for chosen, alternative in alternatives:
        ground = ground.replace_where(chosen, alternative)

    # Hang the ice and then the water from the top, with the survey's own thicknesses.
    ice = _prefer(stations.ice_thickness, ground.top - ground.water_top)
    water = _prefer(stations.water_depth, ground.water_top - ground.bed)
    water_top = ground.top - ice
    bed = water_top - water

    # The depth of the sea counts from sea level, under floating ice too.
    is_sounded = (stations.water_depth > 0) & is_near_sea & ~is_on_lake
    bed = np.where(is_sounded, np.minimum(-stations.water_depth, water_top), bed)
    return Ground(bed=bed, water_top=water_top, top=ground.top)


def _prefer(measured: Array, mapped: Array) -> Array:
    """Return the measured values, and the mapped ones where those are NaN."""
    return np.where(np.isnan(measured), mapped, measured)
