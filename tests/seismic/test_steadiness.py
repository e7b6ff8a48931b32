"""A few more picks, or the same picks in another order, must not shake the map."""

import numpy as np
import pandas as pd
import pytest
from test_combined import LAND, LAT, LON, PRIOR, ROWS, TERRAIN, land_picks

from benchmarks.problems import red_field
from isostasy.numerics import grids, harmonics
from isostasy.scoring import blocks
from isostasy.seismic.combined import ConditionedMoho

TRUTH = PRIOR + LAND * (2 + harmonics.synthesise(red_field(80, 4, 2), ROWS))
SAMPLED = np.indices(LON.shape).sum(axis=0) % 3 == 0


def moho(picks):
    return ConditionedMoho(PRIOR, TERRAIN, picks).maps(SAMPLED)[0]


def largest_change_far_from(place, before, after):
    far = grids.unit_vectors(LON, LAT) @ grids.unit_vectors(*place) < np.cos(
        np.radians(30)
    )
    return np.abs(after - before)[far & SAMPLED].max()


def added_near(place, count):
    generator = np.random.default_rng(count)
    lon, lat = (place + generator.uniform(-1.5, 1.5, (count, 2))).T
    depth = grids.sample(TRUTH, lon, lat) + 2 + generator.normal(0, 1, count)
    return pd.DataFrame({"lon": lon, "lat": lat, "depth_km": depth})


@pytest.fixture(scope="module")
def survey():
    picks = land_picks(TRUTH, 3000, noise=2)
    return picks, moho(picks)


@pytest.mark.parametrize("place", [(-45, -35), (20, 10)])
@pytest.mark.parametrize(("count", "limit_km"), [(1, 0.1), (30, 0.4)])
def test_added_picks_barely_move_distant_cells(survey, place, count, limit_km):
    picks, before = survey
    after = moho(pd.concat([added_near(place, count), picks], ignore_index=True))
    assert (
        largest_change_far_from(place, before, after)
        < limit_km
        < np.nanmax(np.abs(after - before))
    )


def test_the_order_of_the_picks_does_not_matter(survey):
    picks, before = survey
    assert moho(picks.sample(frac=1, random_state=0)) == pytest.approx(
        before, abs=1e-6, nan_ok=True
    )


@pytest.mark.parametrize("count", [20, 40, 511])
def test_no_number_of_picks_is_a_threshold(count):
    """An added pick that agrees with the map should leave distant cells alone, however few the others are."""
    picks, place = land_picks(TRUTH, count, noise=2), (-45.2, -35.2)
    before, _ = ConditionedMoho(PRIOR, TERRAIN, picks).maps()
    added = pd.DataFrame(
        {
            "lon": [place[0]],
            "lat": [place[1]],
            "depth_km": [float(grids.sample(before, *place))],
        }
    )
    assert (
        largest_change_far_from(
            place, before, moho(pd.concat([picks, added], ignore_index=True))
        )
        < 0.5
    )


def test_a_new_block_changes_the_fold_of_no_other():
    lon, lat = np.random.default_rng(0).uniform(0, 60, (2, 200))
    assert np.array_equal(
        blocks.folds(np.r_[-100, lon], np.r_[-50, lat], 5, 0)[1:],
        blocks.folds(lon, lat, 5, 0),
    )
