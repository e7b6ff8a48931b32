from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import relative
from scipy.spatial.distance import cdist

from benchmarks.problems import red_field
from isostasy import EARTH, GravityModel, Layer, layer_potential
from isostasy.field.crust import Crust
from isostasy.field.relief import Relief
from isostasy.moho import calibration, nonlinear
from isostasy.numerics import grids, harmonics
from isostasy.scoring import blocks
from isostasy.seismic import combined, covariates, density_contrast, validation
from isostasy.seismic.combined import ConditionedMoho
from isostasy.seismic.terrain import Terrain

ROWS = 30
LON, LAT = grids.centres(ROWS)
LAND, ZERO = LON < 0, np.zeros(LON.shape)
PRIOR = np.where(LAND, 38.0, 11.0)


def rough(rms, seed):
    return harmonics.synthesise(red_field(20, rms, seed), ROWS)


def terrain(**changes):
    """A western continent and an eastern ocean."""
    bedrock = np.where(LAND, 0.5 + rough(1, 0), -4.5)
    fields = (
        bedrock,
        ZERO,
        LAND * rough(1, 1) ** 2,
        rough(0.5, 2) ** 2,
        rough(80, 3),
        1.0 * LAND,
        1.0 * LAND,
        ZERO + 5,
    )
    return replace(Terrain(EARTH, *fields), **changes)


def gravity_model(continent=1.0 * LAND):
    nothing, observed = (
        np.zeros((2, 5, 5)),
        layer_potential([Layer(red_field(4, 3e3, 3), 0, 500)], 4),
    )
    return nonlinear.Model(
        EARTH,
        observed,
        nothing,
        nothing,
        nothing,
        nothing,
        nothing,
        continent,
        ZERO + 3e3,
    )


def picks_at(*rows):
    return pd.DataFrame(rows, columns=["lon", "lat", "depth_km"], dtype=float)


def test_the_setting_of_a_striped_earth():
    lon, lat = grids.centres(360)
    first = np.arange(720) % 2 == 0  # the western half of each degree
    surface = np.where(lon < 0, np.where(first, 3e3, 1e3), np.where(first, -150, -250))
    tops = (
        -1e3
        * np.array([0, 0, 0, 0.5, 1, 2, 10, 20, 30])[:, None, None]
        * np.ones((3, 6))
    )
    model = gravity_model(0.5 * (LAT > 0))
    found = Terrain.from_model(
        model,
        Relief(surface, 500.0 * (lon < 0) + 0 * lat, 1.0 * (lon > 0), 360, 360),
        Crust(tops, tops),
        ROWS,
    )
    truth = {
        "bedrock": np.where(LAND, 1.5, -0.2),
        "ice": 0.5 * LAND,
        "sediments": 2,
        "ruggedness": np.where(LAND, 1, 0.05),
        "gravity": 1e5 * GravityModel(model.observed).grid("disturbance", ROWS),
        "continent": 0.5 * (LAT > 0),
        "land_or_shelf": np.where(LAND, 1, 0.5) * (LAT > 0),
        "shallowest": 3,
        "offshore_taper": np.where(LAND, 1, (np.exp(-3) + np.exp(-5)) / 2),
    }
    for name, values in truth.items():
        np.testing.assert_allclose(
            getattr(found, name), values, atol=1e-7, err_msg=name
        )


def test_a_quarter_of_shelf_makes_land_and_a_little_continent_makes_a_margin():
    shares = np.array([0, 0.01, 0.125, 0.25, 1])
    found = terrain(land_or_shelf=shares, continent=shares)
    assert found.land_share == pytest.approx([0, 0.04, 0.5, 1, 1])
    assert found.continent_or_margin[[0, 1, 3, 4]].tolist() == [0, 0, 1, 1]
    assert 0.5 < found.continent_or_margin[2] < 1


def test_the_trend_has_nine_fields_at_five_wavelengths_standardised_on_land():
    level, *bands = covariates.continental(terrain(), PRIOR + rough(5, 4)).trend
    assert np.ptp(level) == 0 < level.min()
    assert len(bands) == 45
    varying = np.array([band[LAND] for band in bands if band[LAND].std() > 0.1])
    assert len(varying) == 45 - 5 - 1  # no trenches, and all land is wholly continent
    assert varying.mean(axis=1) == pytest.approx(0, abs=0.03)
    assert varying.std(axis=1) == pytest.approx(1, abs=0.15)


def test_reversing_gravity_reverses_one_field_of_the_trend_and_moves_only_the_trenches_besides():
    ours, reversed_ = (
        np.array(
            covariates.continental(terrain(gravity=rough(sign * 400, 3)), PRIOR).trend[
                1:
            ]
        )
        for sign in (1, -1)
    )
    same, opposite = (
        np.abs(ours - sign * reversed_).reshape(9, -1).max(axis=1) < 1e-6
        for sign in (1, -1)
    )
    assert (same.sum(), opposite.sum()) == (7, 1)


def test_the_random_cosines_have_a_gaussian_covariance_in_the_covariates(monkeypatch):
    monkeypatch.setattr(covariates, "_COSINE_COUNT", 40_000)
    values = np.random.default_rng(0).standard_normal((12, 3))
    trend = np.column_stack([np.ones(12), values])
    kept, cosines = np.hsplit(covariates.with_random_cosines(trend), [4])
    truth = np.exp(
        -cdist(values, values, "sqeuclidean") / 3 / (2 * covariates._COSINE_LENGTH**2)
    )
    assert np.array_equal(kept, trend)
    assert cosines @ cosines.T / covariates._COSINE_SIZE**2 == pytest.approx(
        truth, abs=0.02
    )


def test_errors_at_sea_are_proportional_to_the_thickness_of_the_crust():
    prior, sediments = (
        np.where(LAND, 38, np.where(LAT > 0, 36.5, 14.5)),
        2.0 * (LAT > 0),
    )  # crusts of 30 and 10 km
    model = ConditionedMoho(prior, terrain(sediments=sediments), picks_at((-93, 3, 40)))
    sigma = model.maps()[1]
    assert sigma[~LAND & (LAT > 0)] == pytest.approx(3 * sigma[0, -1])
    cells = pd.DataFrame(
        {"lon": 93.0, "lat": [45.0, -45.0], "count": 1.0, "sigma_km": 0.0}
    )
    assert np.divide(*model.noise(cells)) == pytest.approx(3)


def test_continental_corrections_reach_a_degree_and_a_half_from_a_pick():
    margin = replace(
        terrain(), continent=np.ones((360, 720)), land_or_shelf=np.zeros((360, 720))
    )
    nearness = combined._continental_share(margin, picks_at((0.25, 0.25, 30)))[
        180, 360:
    ]
    assert nearness[[0, 1, 3, 4]] == pytest.approx([1, 1, 0, 0], abs=1e-3)
    assert 0 < nearness[2] < 1


def test_each_pick_belongs_to_the_domain_that_it_mostly_stands_on():
    picks = picks_at(
        (-93, 3, 40), (-0.6, 3, 30), (0.6, 3, 20), (93, 3, 10), (99, 33, 12)
    )
    model = ConditionedMoho(None, terrain(), picks)
    assert model.summary().set_index("domain")["cells"].to_dict() == {
        "continent": 2,
        "ocean": 3,
    }
    assert model.prior == pytest.approx(np.where(LAND, 35, 14))


def test_a_cell_that_is_partly_land_blends_the_two_domains():
    picks, cell = (
        picks_at((-9, 3, 44), (-45, 9, 40), (9, 3, 14), (15, 3, 9)),
        (LON == -3) & (LAT == 9),
    )
    land, sea, mixed = (
        ConditionedMoho(
            None, terrain(land_or_shelf=np.where(cell, shelf, LAND)), picks
        ).result({})
        for shelf in (1, 0, 1 / 16)
    )
    assert mixed.moho_depth[cell] == pytest.approx(
        (land.moho_depth + 3 * sea.moho_depth)[cell] / 4
    )
    assert mixed.moho_sigma[cell] ** 2 == pytest.approx(
        (land.moho_sigma**2 + 3 * sea.moho_sigma**2)[cell] / 4
    )


def test_the_contrast_is_a_ridge_regression_in_a_window_of_seven_degrees():
    generator, (lon, lat) = np.random.default_rng(0), grids.centres(90)
    prior, chosen = (
        generator.normal(35, 6, lon.shape),
        (np.abs(lon) < 12) & (np.abs(lat) < 8),
    )
    y = prior[chosen]
    x, sigma = 1.3 * y + generator.normal(0, 3, y.size), generator.uniform(0, 6, y.size)
    picks = pd.DataFrame(
        {"lon": lon[chosen], "lat": lat[chosen], "depth_km": x, "sigma_km": sigma}
    )
    scatter, spread = density_contrast._SCATTER_KM, density_contrast._SLOPE_SIGMA
    directions = grids.unit_vectors(lon, lat)
    for share in (0, 1):
        found = density_contrast.estimate(prior, 500 + 0 * lon, share + 0 * lon, picks)
        for cell in ((45, 90), (49, 97), (45, 102)):
            chord = np.degrees(cdist(directions[chosen], directions[cell][None]))[:, 0]
            weights = (
                np.exp(-((chord / 7) ** 2) / 2) * scatter**2 / (scatter**2 + sigma**2)
            )
            design, target = (
                (np.sqrt(weights) * [x, np.ones(x.size)]).T,
                np.sqrt(weights) * y,
            )
            noise = (np.linalg.lstsq(design, target)[1][0] + 3 * scatter**2) / (
                max(weights.sum() - 2, 0) + 3
            )
            posterior = np.linalg.inv(
                design.T @ design / noise + np.diag([1 / spread**2, 0])
            )
            slope = posterior[0] @ (design.T @ target / noise + [1 / spread**2, 0])
            assert found.density_contrast[cell] == pytest.approx(500 * slope, rel=1e-4)
            assert found.density_contrast_sigma[cell] == pytest.approx(
                500 * np.sqrt(posterior[0, 0]), rel=1e-4
            )


def test_withheld_predictions_are_read_from_the_whole_map_of_the_other_picks():
    model, parameters = gravity_model(), nonlinear.Parameters()
    prior, picks = (
        model.depth(parameters, ROWS),
        picks_at((-100.1, 88.2, 30), (-1.3, 5.7, 28), (179.4, -40.2, 15)),
    )
    fitted = calibration.Fit.at(model, prior, parameters, ())
    table = validation.withheld_predictions(
        model, fitted, terrain(), picks, {"crust1": LAT}, 30, seed=0
    )
    assert len(table) == 3
    for row in table.itertuples():
        for name, start in (("kriging", None), ("combined", prior / 1e3)):
            maps = ConditionedMoho(
                start,
                terrain(),
                picks[blocks.folds(picks["lon"], picks["lat"], 30, 0) != row.fold],
            ).maps()
            truth = np.array([grids.sample(grid, row.lon, row.lat) for grid in maps])
            assert (
                relative(
                    [getattr(row, f"{name}_km"), getattr(row, f"{name}_sigma_km")],
                    truth,
                )
                < 1e-7
            )
        assert row.exact_km == pytest.approx(
            grids.sample(prior, row.lon, row.lat) / 1e3
        )


def test_the_summary_by_hand():
    errors = np.array([4.9, -5.1, 9.9, -10.1, 3])
    table = pd.DataFrame(
        {"block_deg": [10, 10, 10, 10, 30], "depth_km": 30.0, "crust1_km": 28.0}
    )
    for name in ("combined", "kriging", "exact"):
        table[f"{name}_km"], table[f"{name}_sigma_km"], table[f"{name}_noise_km"] = (
            30 + errors,
            3.0,
            4.0,
        )
    found = (
        validation.summarise(table)
        .set_index(["model", "block_deg"])
        .drop(columns="note")
    )
    assert found.loc["combined", 10].tolist() == pytest.approx(
        [np.sqrt(62.51), 0.25, 0.75, -0.1, 4, 0, 0.5]
    )
    assert found.loc["kriging", 30].tolist() == pytest.approx([3, 1, 1, 3, 1, 1, 1])
    assert found.loc["crust1", 10].tolist() == pytest.approx(
        [2, np.nan, np.nan, -2, 4, np.nan, np.nan], nan_ok=True
    )


def test_the_load_is_the_mass_of_the_ground_the_water_and_the_ice():
    icy = terrain(ice=3.0 * LAND)
    mass = 2670 * icy.bedrock + 1030 * np.maximum(-icy.bedrock, 0) + 917 * icy.ice
    assert covariates.rock_equivalent_height(icy) == pytest.approx(
        mass / 2670, abs=0.02
    )


def test_the_cells_around_some_points_are_those_that_interpolation_reads():
    needed = validation.interpolation_cells(np.array([10.2]), np.array([20.7]), 180)
    lon, lat = (np.reshape(axis, needed.shape)[needed] for axis in grids.centres(180))
    assert sorted(zip(lon, lat, strict=True)) == [
        (9.5, 20.5),
        (9.5, 21.5),
        (10.5, 20.5),
        (10.5, 21.5),
    ]
