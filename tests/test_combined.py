import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from benchmarks.problems import red_field
from isostasy.numerics import grids, harmonics
from isostasy.scoring import decluster, scores
from isostasy.seismic import density_contrast, kriging
from isostasy.seismic.combined import Conditioned, Setting

ROWS = 90
LON, LAT = grids.centres(ROWS)
LAND = (np.abs(LON) < 60) & (np.abs(LAT) < 50)
PRIOR = np.where(LAND, 38 + harmonics.synthesise(red_field(40, 8, 1), ROWS), 11)
ZERO = np.zeros(LON.shape)
SETTING = Setting(np.where(LAND, 0.5, -4.5), ZERO, ZERO, ZERO + 0.1, ZERO, 1.0 * LAND, 1.0 * LAND, ZERO + 5)


def land_picks(depth, count=1500, noise=1.0, seed=0):
    generator = np.random.default_rng(seed)
    lon, lat = generator.uniform(-58, 58, count), generator.uniform(-48, 48, count)
    return pd.DataFrame(
        {"lon": lon, "lat": lat, "depth_km": grids.sample(depth, lon, lat) + generator.normal(0, noise, count)}
    )


def plain_sites(lon, lat):
    none = np.zeros((len(lon), 0))
    return kriging.Sites(
        6371 * grids.unit_vectors(lon, lat),
        none,
        none,
        none,
        none,
        np.zeros(len(lon)),
        np.ones(len(lon)),
        np.zeros(len(lon)),
    )


def test_cell_medians_are_plain_without_uncertainties_and_weighted_with_them():
    picks = pd.DataFrame({"lon": [10.1, 10.2, 10.6, 10.9, 200.5], "lat": 5.5, "depth_km": [30, 34, 36, 70, 20.0]})
    assert decluster.cell_medians(picks).values.tolist() == [
        [-159.5, 5.5, 20, 1, 0],
        [pytest.approx(10.45), 5.5, 35, 4, 0],
    ]
    weighted = decluster.cell_medians(picks.assign(sigma_km=[0.1, 20, 20, 20, np.nan]))
    assert weighted["depth_km"].tolist() == [20, 30]


def test_the_datum_is_honoured():
    picks, surface = pd.DataFrame({"lon": [0.0], "lat": [0.0], "depth_km": [70.0]}), np.full((4, 8), 5e3)
    assert [decluster.below_sea_level(picks, d, surface)["depth_km"][0] for d in ("sea_level", "surface")] == [70, 65]


def test_kriging_is_the_dense_solution_when_all_points_are_neighbours():
    generator = np.random.default_rng(0)
    sites, targets = (plain_sites(*generator.uniform(0, 10, (2, size))) for size in (35, 10))
    values = np.sin(sites.position[:, 1] / 300)
    process = kriging.Process.fit(sites, values, (3, 200, 2, 900, 1, 0.6, 0.8, 1), 1, 0)

    def covariance(a, b):
        return 9 * np.exp(-cdist(a.position, b.position) / 200) + 4 * np.exp(-cdist(a.position, b.position) / 900)

    weights = np.linalg.solve(covariance(sites, sites) + np.eye(35), covariance(sites, targets))
    mean, variance = process.predict(targets)
    assert mean == pytest.approx(values @ weights)
    assert variance == pytest.approx(8 / 6 * (13 - np.sum(weights * covariance(sites, targets), axis=0)))


def test_the_fitted_process_has_honest_error_bars():
    generator = np.random.default_rng(1)
    sites = plain_sites(*generator.uniform(-25, 25, (2, 2500)))
    field = np.linalg.cholesky(36 * np.exp(-cdist(sites.position, sites.position) / 600)) @ generator.standard_normal(
        2500
    )
    process = kriging.Process.fit(
        sites[:1800], field[:1800] + generator.normal(0, 1, 1800), (1, 100, 1, 3000, 1, 3, 3, 1), 1, 0
    )
    mean, variance = process.predict(sites[1800:])
    score = np.abs(mean - field[1800:]) / np.sqrt(variance)
    assert 0.62 < np.mean(score < 1) < 0.78
    assert 0.92 < np.mean(score < 2) < 0.99


@pytest.fixture(scope="module")
def truth():
    return PRIOR + LAND * (6 + harmonics.synthesise(red_field(25, 4, 2), ROWS))


def land_error(picks, truth):
    return np.sqrt(np.mean((Conditioned(PRIOR, SETTING, picks).maps(LAND)[0] - truth)[LAND] ** 2))


def test_picks_correct_the_land_and_leave_the_oceans_alone(truth):
    depth, sigma = Conditioned(PRIOR, SETTING, land_picks(truth)).maps()
    assert np.sqrt(np.mean((depth - truth)[LAND] ** 2)) < 1.5
    assert np.array_equal(depth[~LAND], PRIOR[~LAND])
    assert sigma.min() > 0


def test_outliers_and_uncertain_picks_do_little_harm(truth):
    picks = land_picks(truth)
    clean = land_error(picks, truth)
    wild = picks.assign(depth_km=picks["depth_km"] + 30 * (picks.index % 20 == 0))
    assert land_error(wild, truth) < 1.2 * clean
    biased = land_picks(truth + 6, seed=1)
    unflagged, flagged = (land_error(pd.concat([picks, biased.assign(sigma_km=s)]), truth) for s in (np.nan, 30))
    assert flagged < 1.2 * clean < 2 < unflagged


def test_a_single_pick_at_sea_changes_only_its_surroundings():
    depth, _ = Conditioned(PRIOR, SETTING, pd.DataFrame({"lon": [151.0], "lat": [1.0], "depth_km": [14.0]})).maps()
    assert 13 < grids.sample(depth, 151, 1) < 14
    assert np.abs(depth - PRIOR)[np.abs(LON) < 90].max() < 0.01


def test_the_contrast_is_recovered_where_there_are_picks():
    actual = np.where(LAND, 38 + (PRIOR - 38) * 500 / 350, PRIOR)
    value, sigma = density_contrast.estimate(PRIOR, ZERO + 500, SETTING.land_share, land_picks(actual, 4000))
    inland = (np.abs(LON) < 35) & (np.abs(LAT) < 25)
    assert np.median(value[inland]) == pytest.approx(350, rel=0.05)
    assert value[np.abs(LON) > 90] == pytest.approx(500)
    assert sigma[inland].max() < sigma[np.abs(LON) > 90].min() / 2


def test_many_picks_need_no_dense_matrix(truth):
    picks = land_picks(truth, 20_000)
    tracemalloc.start()
    Conditioned(PRIOR, SETTING, picks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e9  # one dense covariance matrix would take 2 GB


def test_comparison_statistics_by_hand():
    lat, surface = grids.centres(180)[1], np.where(grids.centres(180)[1] > 30, 0, -4e3)
    rows = scores.compare(20 + 2.0 * (lat > 30), np.full((90, 180), 20.0), surface, None)
    table = pd.DataFrame(rows).set_index(["region", "weighting"])
    assert table["mean_km"].tolist() == pytest.approx([2 / 3, 0.5, 2, 2, 0, 0])
    assert table.loc[("global", "area"), "rms_km"] == pytest.approx(1)
