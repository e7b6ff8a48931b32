import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from benchmarks.problems import red_field
from isostasy import EARTH, Layer, layer_potential
from isostasy.moho import calibration, nonlinear
from isostasy.numerics import grids, harmonics
from isostasy.scoring import decluster
from isostasy.seismic import covariance, density_contrast, fitting, validation
from isostasy.seismic.combined import ConditionedMoho
from isostasy.seismic.terrain import Terrain

ROWS = 90
LON, LAT = grids.centres(ROWS)
LAND = (np.abs(LON) < 60) & (np.abs(LAT) < 50)
PRIOR = np.where(LAND, 38 + harmonics.synthesise(red_field(40, 8, 1), ROWS), 11)
ZERO = np.zeros(LON.shape)
TERRAIN = Terrain(
    EARTH,
    np.where(LAND, 0.5, -4.5),
    ZERO,
    ZERO,
    ZERO + 0.1,
    ZERO,
    1.0 * LAND,
    1.0 * LAND,
    ZERO + 5,
)


def land_picks(depth, count=1500, noise=1.0, seed=0):
    generator = np.random.default_rng(seed)
    lon, lat = generator.uniform(-58, 58, count), generator.uniform(-48, 48, count)
    return pd.DataFrame(
        {
            "lon": lon,
            "lat": lat,
            "depth_km": grids.sample(depth, lon, lat)
            + generator.normal(0, noise, count),
        }
    )


def plain_sites(lon, lat):
    none = np.zeros((len(lon), 0))
    return covariance.Sites(
        6371 * grids.unit_vectors(lon, lat),
        none,
        none,
        none,
        none,
        np.zeros(len(lon)),
        np.ones(len(lon)),
        np.zeros(len(lon)),
    )


def test_a_map_made_in_parts_is_the_same(monkeypatch):
    model = ConditionedMoho(
        PRIOR, TERRAIN, land_picks(PRIOR + 3 * np.sin(LON / 9), 200)
    )
    whole = model.maps()
    monkeypatch.setattr("isostasy.seismic.combined._CELLS_AT_ONCE", 1700)
    assert np.array(model.maps()) == pytest.approx(np.array(whole), abs=1e-9)


def test_kriging_is_the_dense_solution_when_all_points_are_neighbours():
    generator = np.random.default_rng(0)
    sites, targets = (
        plain_sites(*generator.uniform(0, 10, (2, size))) for size in (20, 10)
    )
    values = np.sin(sites.position[:, 1] / 300)
    process = fitting.fit(sites, values, (3, 200, 2, 900, 1, 0.6, 0.8, 1), 1, 0)

    def covariance(a, b):
        return 9 * np.exp(-cdist(a.position, b.position) / 200) + 4 * np.exp(
            -cdist(a.position, b.position) / 900
        )

    weights = np.linalg.solve(
        covariance(sites, sites) + np.eye(20), covariance(sites, targets)
    )
    mean, variance = process.predict(targets)
    assert mean == pytest.approx(values @ weights)
    assert variance == pytest.approx(
        8 / 6 * (13 - np.sum(weights * covariance(sites, targets), axis=0))
    )


def test_the_fitted_process_has_honest_error_bars():
    generator = np.random.default_rng(1)
    sites = plain_sites(*generator.uniform(-25, 25, (2, 2500)))
    field = np.linalg.cholesky(
        36 * np.exp(-cdist(sites.position, sites.position) / 600)
    ) @ generator.standard_normal(2500)
    process = fitting.fit(
        sites[:1800],
        field[:1800] + generator.normal(0, 1, 1800),
        (1, 100, 1, 3000, 1, 3, 3, 1),
        1,
        0,
    )
    mean, variance = process.predict(sites[1800:])
    score = np.abs(mean - field[1800:]) / np.sqrt(variance)
    assert 0.62 < np.mean(score < 1) < 0.78
    assert 0.92 < np.mean(score < 2) < 0.99


@pytest.fixture(scope="module")
def truth():
    return PRIOR + LAND * (6 + harmonics.synthesise(red_field(25, 4, 2), ROWS))


def land_error(picks, truth):
    return np.sqrt(
        np.mean(
            (ConditionedMoho(PRIOR, TERRAIN, picks).maps(LAND)[0] - truth)[LAND] ** 2
        )
    )


def test_picks_correct_the_land_and_leave_the_oceans_alone(truth):
    depth, sigma = ConditionedMoho(PRIOR, TERRAIN, land_picks(truth)).maps()
    assert np.sqrt(np.mean((depth - truth)[LAND] ** 2)) < 1.5
    assert np.array_equal(depth[~LAND], PRIOR[~LAND])
    assert sigma.min() > 0


def test_outliers_and_uncertain_picks_do_little_harm(truth):
    picks = land_picks(truth)
    clean = land_error(picks, truth)
    wild = picks.assign(depth_km=picks["depth_km"] + 30 * (picks.index % 20 == 0))
    assert land_error(wild, truth) < 1.2 * clean
    biased = land_picks(truth + 6, seed=1)
    unflagged, flagged = (
        land_error(pd.concat([picks, biased.assign(sigma_km=s)]), truth)
        for s in (np.nan, 30)
    )
    assert flagged < 1.2 * clean < 2 < unflagged


def test_a_single_pick_at_sea_changes_only_its_surroundings():
    depth, _ = ConditionedMoho(
        PRIOR, TERRAIN, pd.DataFrame({"lon": [151.0], "lat": [1.0], "depth_km": [14.0]})
    ).maps()
    assert 13 < grids.sample(depth, 151, 1) < 14
    assert np.abs(depth - PRIOR)[np.abs(LON) < 90].max() < 0.01


def test_the_contrast_is_recovered_where_there_are_picks():
    actual = np.where(LAND, 38 + (PRIOR - 38) * 500 / 350, PRIOR)
    found = density_contrast.estimate(
        PRIOR, ZERO + 500, TERRAIN.land_share, land_picks(actual, 4000)
    )
    value, sigma = found.density_contrast, found.density_contrast_sigma
    inland = (np.abs(LON) < 35) & (np.abs(LAT) < 25)
    assert np.median(value[inland]) == pytest.approx(350, rel=0.05)
    assert value[np.abs(LON) > 90] == pytest.approx(500)
    assert sigma[inland].max() < sigma[np.abs(LON) > 90].min() / 2


def test_many_picks_need_no_dense_matrix(truth):
    picks = land_picks(truth, 20_000)
    tracemalloc.start()
    ConditionedMoho(PRIOR, TERRAIN, picks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e9  # one dense covariance matrix would take 2 GB


def test_poisoning_the_withheld_picks_and_reference_leaves_their_predictions_alone():
    nothing, true = np.zeros((2, 13, 13)), nonlinear.Parameters(mean_depth_km=25)
    potential = layer_potential([Layer(red_field(12, 4e3, 3), 0, 500)], 12)
    model = nonlinear.Model(
        EARTH,
        nothing,
        potential,
        nothing,
        nothing,
        nothing,
        nothing,
        1.0 * LAND,
        ZERO + 3e3,
    )
    reference = model.depth(true, ROWS)
    picks = land_picks(reference / 1e3 + 2, 200)

    def predict(picks, reference):
        fitted = calibration.Fit.at(model, reference, true, ("mean_depth_km",))
        return validation.withheld_predictions(
            model, fitted, TERRAIN, picks, {}, 30, seed=0
        )

    clean = predict(picks, reference)
    first = clean["fold"] == clean["fold"].min()

    def withheld(lon, lat):
        cells = clean[first]
        return np.isin(
            (lon + 180) // 30 + 100 * ((lat + 90) // 30),
            (cells["lon"] + 180) // 30 + 100 * ((cells["lat"] + 90) // 30),
        )

    poison = picks.assign(
        depth_km=picks["depth_km"] + 15 * withheld(picks["lon"], picks["lat"])
    )
    poisoned = predict(poison, reference + 15e3 * withheld(LON, LAT))
    assert len(clean) == len(decluster.cell_medians(picks))
    assert np.allclose((poisoned - clean)["depth_km"], 15 * first)
    for column in ("exact_km", "kriging_km", "combined_km"):
        change = (poisoned - clean)[column].abs()
        assert change[first].max() < 1e-6 < 0.3 < change[~first].mean()
