"""What a station is taken to stand on, in a world that is the same everywhere."""

import numpy as np
import pytest

from isostasy.reduction.ground import Ground
from isostasy.reduction.stations import Stations, find_ground, find_platforms

# The bed, the top of the water, the top, and the share of the sea.
LAND = (800, 800, 800, 0)
COAST = (-30, 10, 10, 0.5)
OCEAN = (-4000, 0, 0, 1)
ICE_SHEET = (200, 200, 2500, 0)
ICE_SHELF = (-700, -400, 50, 1)


@pytest.mark.parametrize(
    ("world", "given", "platform", "surfaces"),
    [
        (LAND, {"height": 950}, "land", (950, 950, 950)),
        (LAND, {"height": -80}, "land", (-80, -80, -80)),
        (LAND, {"height": 780, "water_depth": 60}, "ship", (720, 780, 780)),
        (LAND, {"height": 900, "ice_thickness": 150}, "ice", (750, 750, 900)),
        (COAST, {"height": 2}, "land", (2, 2, 2)),
        (COAST, {"height": 2, "water_depth": 25}, "ship", (-25, 0, 0)),
        (OCEAN, {"height": 3}, "ship", (-4000, 0, 0)),
        (OCEAN, {"height": 0, "water_depth": 3500}, "ship", (-3500, 0, 0)),
        (OCEAN, {"height": 3, "water_depth": 0}, "land", (3, 3, 3)),
        (OCEAN, {"height": 40}, "land", (40, 40, 40)),
        (OCEAN, {"height": -3900}, "sea floor", (-3900, 0, 0)),
        (ICE_SHEET, {"height": 2600}, "ice", (200, 200, 2600)),
        (ICE_SHEET, {"height": 2600, "ice_thickness": 2000}, "ice", (600, 600, 2600)),
        (ICE_SHEET, {"height": 2600, "ice_thickness": 0}, "land", (2600, 2600, 2600)),
        (OCEAN, {"height": -50, "water_depth": 900}, "sea floor", (-900, 0, 0)),
        (OCEAN, {"height": 14, "water_depth": 3500}, "ship", (-3500, 0, 0)),
        (OCEAN, {"height": 14, "platform": "ship"}, "ship", (-4000, 0, 0)),
        (OCEAN, {"height": 2, "platform": "land"}, "land", (2, 2, 2)),
        (ICE_SHELF, {"height": 0}, "ship", (-700, 0, 0)),
        (ICE_SHELF, {"height": 50, "water_depth": 900}, "ice", (-900, -400, 50)),
        (
            ICE_SHELF,
            {"height": 50, "water_depth": 900, "ice_thickness": 350},
            "ice",
            (-900, -300, 50),
        ),
        (ICE_SHELF, {"height": 60}, "ice", (-700, -400, 60)),
        (ICE_SHEET, {"height": 4000, "platform": "air"}, "air", (200, 200, 2500)),
        (OCEAN, {"height": 300, "platform": "air"}, "air", (-4000, 0, 0)),
    ],
)
def test_the_survey_counts_before_the_relief(world, given, platform, surfaces):
    *heights, marine = (np.full((4, 8), float(value)) for value in world)
    relief = Ground(*heights)
    values = {"lon": 10, "lat": 10, "gravity": 9.8}
    values |= {"water_depth": np.nan, "ice_thickness": np.nan} | given
    stated = values.pop("platform", None)
    arrays = {key: np.array([value], float) for key, value in values.items()}
    stations = Stations(**arrays, platform=stated)

    platforms = find_platforms(stations, relief, marine)
    unmeasured = relief.sample(stations.lon, stations.lat)
    ground = find_ground(stations, platforms, relief, marine, unmeasured)
    assert platforms.tolist() == [platform]
    assert np.ravel(ground) == pytest.approx(surfaces)
