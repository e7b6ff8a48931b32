"""Which stations are in doubt, and which tables cannot be reduced as they stand.

The limits are this project's own choices. They are wide enough for rugged ground and
for strong anomalies, and so catch only blunders.
"""

from collections.abc import Callable

import numpy as np

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import MGAL
from isostasy.reduction.dem import Dem
from isostasy.reduction.ground import Ground, Mask, near_sea
from isostasy.reduction.stations import SHIP_RANGE, Platform, Platforms, Stations

FAR_FROM_MODEL = 100 * MGAL
"""A station's gravity is in doubt if it differs from the global model's by more."""

# In no real survey do half the stations differ from a global model by this much.
_UNRELATED_TO_MODEL = 500 * MGAL

# A grid hides the hills and the valleys within its cells. They may rise or sink beyond
# the nine nearest cells by the range of those, and by this share of a cell's width.
_HIDDEN_SLOPE = 0.01

# The heights of a grid may be wrong by this much besides, in m.
_GRID_ERROR = 30.0


def require_settled_signs(
    lon: Array, lat: Array, height: Array, water_depth: Array, marine: Grid
) -> None:
    """Refuse negative heights at sea, since they may be depths of the water.

    ``marine`` is 1 where the sea reaches. Far from it, a negative height is that of a
    dry depression, as it is beside a water depth of 0. Beside any other depth, a height
    near sea level is that of a ship's meter.
    """
    is_near_sea = near_sea(marine, lon, lat)
    lacks_depth = (height < 0) & np.isnan(water_depth)
    may_repeat_depth = (height < -SHIP_RANGE) & (water_depth > 0)
    is_ambiguous = is_near_sea & (lacks_depth | may_repeat_depth)
    if is_ambiguous.any():
        raise InputError(
            f"{is_ambiguous.sum()} stations in or beside the sea have negative "
            f"heights, down to {height[is_ambiguous].min():g} m. If those are the "
            "depths of the water under a ship, as in old marine tables, set "
            "'negative_heights' to water_depth (--negative-heights water_depth). If "
            "the gravimeter was that far down, on low land or on the sea floor, set "
            "it to below_sea_level"
        )


def height_beyond_relief(
    stations: Stations,
    ground: Ground,
    platforms: Platforms,
    relief: Ground,
    dem: Dem | None,
    body: Body,
) -> Array:
    """Return by how many m each station lies above or below what the relief allows.

    That is 0 for most stations, and negative for one that lies too low. On or under
    water it is the station's bed that is judged. In the air only a height below the
    ground counts. ``ground`` holds the surfaces at the stations. The DEM serves where
    it covers a station, and else the run's ``relief``.
    """
    is_on_water = np.isin(platforms, [Platform.SHIP, Platform.SEA_FLOOR])
    judged = np.where(is_on_water, ground.bed, stations.height)

    def beyond(ground_at: Callable[[Array, Array], Ground], spacing: float) -> Array:
        """Judge the heights by a grid's nine nearest cells, this wide in degrees."""
        # These arrays have a row for each of the nine, and a column for each station.
        steps_east, steps_north = np.mgrid[-1:2, -1:2].reshape(2, 9, 1)
        lon = stations.lon + spacing * steps_east
        lat = np.clip(stations.lat + spacing * steps_north, -90, 90)
        around = ground_at(lon, lat)
        heights = np.where(is_on_water, around.bed, around.top)
        heights[np.isnan(around.bed)] = np.nan

        hidden = _HIDDEN_SLOPE * np.radians(spacing) * body.radius
        margin = np.ptp(heights, axis=0) + hidden + _GRID_ERROR
        lowest = heights.min(axis=0) - margin
        highest = heights.max(axis=0) + margin
        return judged - np.clip(judged, lowest, highest)

    excess = beyond(relief.sample, spacing=180 / len(relief.bed))
    if dem is not None:
        by_dem = beyond(dem.ground, dem.spacing)
        excess = np.where(np.isnan(by_dem), excess, by_dem)
    return np.where(platforms == Platform.AIR, np.minimum(excess, 0), excess)


def require_on_surface(beyond_relief: Array) -> None:
    """Refuse a survey that lies mostly far above the relief, as an airborne one does.

    ``beyond_relief`` is the result of `height_beyond_relief`.
    """
    is_high = beyond_relief > 0
    if is_high.mean() > 0.5:
        raise InputError(
            f"{is_high.sum()} of {is_high.size} stations lie far above the relief. If "
            "they are airborne, set 'platform' to air (--platform air). If not, check "
            "'height_units' and their positions, in which west and south are negative. "
            "To keep them as they are, set 'platform' to surface"
        )


def require_absolute(model_residual: Array) -> None:
    """Refuse gravity that has nothing to do with the global model's, in m/s².

    Relative readings near 980 mGal would otherwise pass for absolute ones in Gal.
    """
    typical = np.median(np.abs(model_residual))
    if typical > _UNRELATED_TO_MODEL:
        raise InputError(
            f"its gravity typically differs from the global model's by "
            f"{typical / MGAL:.0f} mGal, which no anomaly does. Check that the "
            "positions, the heights and the units are right, with west and south "
            "negative. Relative readings must first be tied to a base station"
        )


def describe(
    beyond_relief: Array, model_residual: Array, is_off_dem: Mask
) -> list[str]:
    """Return what is in doubt about each station, which is empty text for most."""
    doubts = {
        "far above the relief": beyond_relief > 0,
        "far below the relief": beyond_relief < 0,
        "far from the gravity model": np.abs(model_residual) > FAR_FROM_MODEL,
        "off the DEM": is_off_dem,
    }
    names = np.array(list(doubts))
    by_station = np.transpose(list(doubts.values()))
    return ["; ".join(names[applies]) for applies in by_station]
