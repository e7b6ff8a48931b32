import numpy as np
import pandas as pd
import pytest

from benchmarks.problems import red_field
from isostasy import EARTH
from isostasy.moho.results import CombinedMoho
from isostasy.numerics import grids, harmonics
from isostasy.scoring import blocks
from isostasy.seismic import forecast
from isostasy.seismic.combined import Conditioned
from isostasy.seismic.fused import Fusion, Published
from isostasy.seismic.setting import Setting

LON, LAT = grids.centres(45)
ONE, LAND = np.ones(LON.shape), 1.0 * (np.abs(LON) < 60) * (np.abs(LAT) < 48)
SETTING = Setting(EARTH, np.where(LAND, 0.5, -4.5), 0 * ONE, 0 * ONE, ONE / 10, 0 * ONE, LAND, LAND, 5 * ONE)
NO_PICKS = pd.DataFrame({"lon": [], "lat": [], "depth_km": []})


def picks_of(depth, count, noise, year, seed=0):
    generator = np.random.default_rng(seed)
    lon, lat = generator.uniform(-55, 55, count), generator.uniform(-43, 43, count)
    values = grids.sample(depth, lon, lat) + generator.normal(0, noise, count)
    return pd.DataFrame({"lon": lon, "lat": lat, "depth_km": values, "year": year})


def fusion(sigma=2.0, prior_sigma=4.0):
    combined = CombinedMoho(moho_depth=30 * ONE, moho_sigma=sigma * ONE, cell_noise=0.6 * ONE, pick_noise=0.8 * ONE)
    return Fusion(combined, prior_sigma * ONE, SETTING, pd.DataFrame({"lon": [2.0], "lat": [0.0]}))


def at(grid, lon, lat):
    return grid.flat[grids.cell_index(lon, lat, len(grid))]


def test_weights_are_inverse_variances_and_far_from_picks_the_prior_error_holds():
    fused = fusion().merge({"grid": Published(40 * ONE, sigma=4)}, NO_PICKS)
    assert [at(fused.moho_depth, lon, 0) for lon in (2, 150)] == pytest.approx([32, 35])
    covariance = np.array([[4, 0.5 * 2 * 4], [0.5 * 2 * 4, 16]])
    assert at(fused.moho_sigma, 2, 0) ** 2 == pytest.approx([0.8, 0.2] @ covariance @ [0.8, 0.2])
    assert fused.used["grid"].startswith("NOT INDEPENDENT")


def test_without_unseen_picks_a_grid_has_half_the_weight_on_land_and_two_thirds_at_sea():
    fused = fusion().merge({"crust1": Published(40 * ONE, year=2013)}, picks_of(40 * ONE, 50, 0, 2013))
    assert [at(fused.combined_weight, lon, 0) for lon in (50, 150)] == pytest.approx([1 / 2, 1 / 3])
    assert fused.errors["crust1"].startswith("assumed")


def test_a_regional_grid_changes_only_its_region_and_no_moho_rises_above_the_least_depth():
    lon, lat = grids.centres(180)
    regional = np.where(grids.inside(lon, lat, (100, 140, 0, 40)), 2.0, np.nan)
    depth = fusion().merge({"own": Published(regional, sigma=0.1)}, NO_PICKS).moho_depth
    assert at(depth, 120, 20) == 5
    assert depth[~grids.inside(LON, LAT, (99, 141, -1, 41))] == pytest.approx(30)


def test_a_grids_error_comes_only_from_picks_later_than_it():
    later = picks_of(40 * ONE, 3000, np.hypot(6, 1), 2015)
    seen = pd.concat([picks_of(40 * ONE, 3000, 0, year, seed=1) for year in (2013, np.nan)])
    alone, with_seen = (fusion().error(Published(40 * ONE, year=2013), p)[0] for p in (later, pd.concat([later, seen])))
    assert np.array_equal(alone, with_seen)
    assert at(alone, 0, 0) == pytest.approx(6, rel=0.08)


@pytest.fixture(scope="module")
def world():
    truth = np.where(LAND, 38 + harmonics.synthesise(red_field(20, 6, 0), 45), 11)
    prior, grid = (truth + LAND * harmonics.synthesise(harmonics.band(red_field(40, 12, k), 15), 45) for k in (1, 2))
    picks = pd.concat([picks_of(truth, 60, 1, 2005), picks_of(truth, 300, 1, 2016, seed=1)], ignore_index=True)

    def predict(picks, grids_=None):
        published = {"crust1": Published(grid, year=2013)} | (grids_ or {})
        return forecast.predictions(prior, 3 * ONE, SETTING, picks, grid, published, 2013, seed=0)

    return truth, picks, predict


def test_the_forecast_never_sees_what_it_is_scored_on(world):
    truth, picks, predict = world
    clean = predict(picks)
    first = blocks.folds(clean["lon"], clean["lat"], 5, 0) == 0
    hit = np.isin(blocks.index(picks["lon"], picks["lat"], 5), blocks.index(clean["lon"], clean["lat"], 5)[first])
    poison = picks.assign(depth_km=picks["depth_km"] + 20 * (hit & (picks["year"] > 2013)))
    change = (predict(poison, {"newer": Published(truth, year=2020), "undated": Published(truth, 0.1)}) - clean).abs()
    assert change["combined_km"].max() == change["fused_km"][first].max() == 0
    assert change["fused_km"][~first].mean() > 0.3
    rms = forecast.summarise(clean, 2013).set_index("model")["rms_km"]
    assert rms["fused"] < min(rms["combined"], rms["crust1"])
    assert rms["crust1"] == pytest.approx(np.sqrt(np.mean((clean["crust1_km"] - clean["depth_km"]) ** 2)))


def test_picks_without_later_years_give_an_empty_forecast(world):
    _, picks, predict = world
    for early in (picks.drop(columns="year"), picks.assign(year=np.nan)):
        table = forecast.summarise(predict(early), 2013)
        assert (len(table), list(table.columns[:3])) == (0, ["model", "rms_km", "cells"])


def test_the_stored_noise_is_that_of_the_cross_validation(world):
    truth, picks, _ = world
    model = Conditioned(truth, SETTING, picks)
    stored, cell = model.result({}), pd.DataFrame({"lon": [2.0], "lat": [0.0], "count": [4.0], "sigma_km": [0.0]})
    assert np.hypot(at(stored.cell_noise, 2, 0), at(stored.pick_noise, 2, 0) / 2) == pytest.approx(model.noise(cell)[0])
