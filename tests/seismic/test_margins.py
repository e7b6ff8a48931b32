"""What the picks on land do, and do not do, to the sea beside them."""

import numpy as np
import pandas as pd
import pytest

from isostasy import EARTH
from isostasy.numerics import grids
from isostasy.seismic.combined import ConditionedMoho
from isostasy.seismic.terrain import Terrain

# Land lies west of 0°, then a shelf 150 m deep as far as 6° E, and then a slope.
LON, LAT = grids.centres(180)
ONE, CONTINENT = np.ones(LON.shape), 1.0 * (np.abs(LAT) < 15) * (LON > -25) * (LON < 12)
BEDROCK = np.where(CONTINENT, np.select([LON < 0, LON < 6], [0.3, -0.15], -1.5), -4.5)
SHELF, ASHORE = CONTINENT * (LON < 6), np.exp(np.minimum(BEDROCK, 0) / 0.05)
TERRAIN = Terrain(
    EARTH,
    BEDROCK,
    0 * ONE,
    2 * ONE,
    ONE / 10,
    0 * ONE,
    CONTINENT,
    SHELF,
    5 - BEDROCK,
    3,
    ASHORE,
)
PRIOR = np.where(CONTINENT, 30.0, 12.0)


def corrected(*more):
    """The result when the land is 5 km deeper than the prior, with more picks as (lon, lat, depth)."""
    lon, lat = np.meshgrid(np.arange(-20.4, 0, 2), np.arange(-12.4, 13, 2))
    land = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "depth_km": 35.0})
    picks = pd.concat(
        [land, pd.DataFrame(more, columns=land.columns, dtype=float)], ignore_index=True
    )
    return ConditionedMoho(PRIOR, TERRAIN, picks).result({})


def test_the_lands_correction_stays_on_land():
    moho = corrected()
    coast, shelf, slope = grids.sample(
        moho.moho_depth - PRIOR, [-0.5, 0.5, 6.5], [0.5] * 3
    )
    assert coast == pytest.approx(5, abs=0.3)
    assert 0 <= slope <= shelf < 0.4
    assert (
        grids.sample(moho.moho_sigma, 0.5, 0.5) > 3
    )  # since the correction that is left out may be real


@pytest.mark.parametrize("lon", [3.2, 9.2], ids=["shelf", "slope"])
def test_a_pick_at_sea_counts_where_it_stands_and_not_far_along_the_margin(lon):
    change = corrected(*[(lon, 0.2, 36)] * 3).moho_depth - PRIOR
    assert grids.sample(change, lon, 0.2) > 4
    assert abs(grids.sample(change, lon, 5)) < 0.4


def test_the_thicknesses_count_from_the_ground_and_from_the_base_of_the_sediments():
    moho = corrected()
    assert moho.crustal_thickness == pytest.approx(moho.moho_depth + BEDROCK)
    assert moho.crystalline_thickness == pytest.approx(moho.crustal_thickness - 2)
