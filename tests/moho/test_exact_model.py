from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.problems import red_field
from isostasy import EARTH, InputError, Layer, layer_potential
from isostasy.moho import calibration, ensemble, nonlinear, uncertainty
from isostasy.numerics import grids, harmonics
from isostasy.scoring import blocks, scores

CHOICES = {
    "mean_depth_km": 23.0,
    "continent_contrast": 420.0,
    "ocean_contrast": 600.0,
    "cooling_scale": 0.7,
    "lithosphere_density": 20.0,
    "low_degree_weight": 0.2,
    "filter_degree": 40.0,
    "sediment_scale": 1.0,
    "tomography_density": 5.0,
}
TRUTH = nonlinear.Parameters(**CHOICES)


@pytest.fixture(scope="module")
def model():
    def potential(rms, seed):
        return layer_potential([Layer(red_field(30, rms, seed), 0, 500)], 30)

    continent = 1.0 * (harmonics.synthesise(red_field(5, 1, 9), 60) > 0)
    fields = [
        potential(size, seed) for seed, size in enumerate((1e3, 5e3, 500, 2e3, 30, 100))
    ]
    return nonlinear.Model(
        EARTH, *fields, continent, np.full((60, 120), 3e3), bounds="wide"
    )


def test_calibration_recovers_the_parameters_of_a_synthetic_earth(model):
    settings = dict.fromkeys(nonlinear.PARAMETERS, "fit") | {"sediment_scale": 1}
    fit = calibration.fit(
        model, model.depth(TRUTH, 60), *calibration.starting_parameters(settings, model)
    )
    assert len(fit.free) == 8
    assert asdict(fit.parameters) == pytest.approx(CHOICES, rel=0.02)
    assert not fit.on_limit


def test_a_parameter_on_its_limit_is_reported(model):
    reference = model.depth(replace(TRUTH, cooling_scale=2.8), 60)
    fit = calibration.fit(
        model,
        reference,
        *calibration.starting_parameters(CHOICES | {"cooling_scale": "fit"}, model),
    )
    assert fit.on_limit == ["cooling_scale"]


def test_withheld_blocks_do_not_steer_their_own_fit(model):
    folds = blocks.folds(*grids.centres(60), 30, seed=0)
    assert all(
        np.ptp(folds[i : i + 10, j : j + 10]) == 0
        for i in range(0, 60, 10)
        for j in range(0, 120, 10)
    )
    clean = model.depth(TRUTH, 60)
    fit = calibration.fit(
        model,
        clean + 10e3 * (folds == 0),
        *calibration.starting_parameters(CHOICES | {"mean_depth_km": "fit"}, model),
    )
    withheld, _ = calibration.cross_validate(fit, 30, seed=0)
    assert np.abs(fit.depth - clean).mean() > 1000
    assert np.abs(withheld - clean)[folds == 0].max() < 10


def test_no_moho_lies_above_the_least_depth(model):
    depth = model.depth(replace(TRUTH, mean_depth_km=9.0), 60)
    assert depth.min() == 3e3
    assert 0.01 < np.mean(depth == 3e3) < 0.5


def test_the_ensemble_is_the_linear_propagation_of_the_spreads(model):
    jacobian = calibration.Fit.at(
        model,
        np.zeros((60, 120)),
        replace(TRUTH, filter_degree=90),
        tuple(nonlinear.PARAMETERS),
    ).jacobian
    sigma = ensemble.ensemble_spread(
        model, replace(TRUTH, filter_degree=90), 200, 60, seed=0
    )
    assert np.median(
        sigma / np.sqrt(1e-9 + np.sum(jacobian**2, axis=0))
    ) == pytest.approx(1, abs=0.1)


def test_a_fit_keeps_to_what_rocks_allow_and_says_so(model):
    rock = replace(model, bounds="rock")
    fit = calibration.fit(
        rock,
        model.depth(TRUTH, 60),
        *calibration.starting_parameters(CHOICES | {"ocean_contrast": "fit"}, rock),
    )
    assert (fit.parameters.ocean_contrast, fit.on_limit) == (
        pytest.approx(550),
        ["ocean_contrast"],
    )


@pytest.mark.parametrize("as_picks", [False, True])
def test_a_regional_fit_sees_only_its_region_and_its_surface_has_the_minimum_there(
    model, as_picks
):
    true = replace(TRUTH, continent_contrast=350, ocean_contrast=350)
    region = (-80, -20, -40, 20)
    lon, lat = grids.centres(180)
    reference = model.depth(true) / 1e3 + 9 * ~grids.inside(lon, lat, region)
    if as_picks:
        reference = pd.DataFrame(
            {"lon": lon.ravel(), "lat": lat.ravel(), "depth_km": reference.ravel()}
        )[::7]
    choices = asdict(true) | dict.fromkeys(
        ("mean_depth_km", "continent_contrast"), "fit"
    )
    fit = calibration.fit(
        model,
        calibration.reference_depths(reference, region),
        *calibration.starting_parameters(choices, model),
    )
    assert asdict(fit.parameters) == pytest.approx(asdict(true), rel=2e-3)
    surface = calibration.misfit_surface(fit).set_index(
        ["density_contrast", "mean_depth_km"]
    )["rms_km"]
    assert surface.idxmin() == (350, 23)
    other = model.depth(
        replace(
            fit.parameters,
            continent_contrast=500,
            ocean_contrast=500,
            mean_depth_km=24.5,
        )
    )
    assert surface[500, 24.5] == pytest.approx(
        calibration.weighted_rms(other - fit.reference, fit.weights) / 1e3, abs=0.02
    )


def test_a_reference_outside_the_region_is_refused():
    with pytest.raises(InputError, match="no value inside the region"):
        calibration.reference_depths(
            pd.DataFrame({"lon": [0.0], "lat": [0.0], "depth_km": [30.0]}),
            (10, 20, 10, 20),
        )


def test_the_whole_error_finds_a_known_noise_and_is_not_learnt_from_its_own_block(
    model,
):
    truth = model.depth(TRUTH)
    continent = grids.to_rows(model.continent, 180)
    share = np.clip(harmonics.smooth(continent, 2), 0, 1)
    sigma = 1.5 * 3**share
    reference = truth + 1e3 * sigma * np.random.default_rng(0).standard_normal(
        truth.shape
    )
    fit = calibration.Fit.at(model, reference, TRUTH, ())
    found = uncertainty.calibrate(fit, truth, 30, seed=0)
    assert np.abs(found.calibrated_sigma / sigma - 1).max() < 0.05
    table = uncertainty.validation_table(fit, found, 30, seed=0).set_index("case")
    assert table.loc[
        "withheld blocks", ["within_1_sigma", "within_2_sigma"]
    ].tolist() == pytest.approx([0.683, 0.954], abs=0.01)
    level = scores.describe(reference / 1e3, grids.area_weights(180))["std"]
    assert level < table.loc["a level Moho, on withheld blocks", "rms_km"] < 1.1 * level
    block = blocks.masks(np.isfinite(truth), 30, seed=0)[0]
    poisoned = uncertainty.calibrate(
        replace(fit, reference=reference + 20e3 * block), truth, 30, seed=0
    )
    assert np.allclose(poisoned.moho_sigma[block], found.moho_sigma[block])
    assert poisoned.moho_sigma[~block].mean() > 2 * found.moho_sigma[~block].mean()


def test_the_coverage_of_a_regional_fit_is_a_share_of_its_region(model):
    truth = model.depth(TRUTH)
    noisy = truth / 1e3 + 2 * np.random.default_rng(0).standard_normal(truth.shape)
    fit = calibration.Fit.at(
        model, calibration.reference_depths(noisy, (-80, -20, -40, 20)), TRUTH, ()
    )
    table = uncertainty.validation_table(
        fit, uncertainty.calibrate(fit, truth, 10, seed=0), 10, seed=0
    ).set_index("case")
    assert table.loc["withheld blocks", "within_1_sigma"] == pytest.approx(
        0.683, abs=0.03
    )


def test_a_keel_may_be_fitted_to_nothing_but_not_to_less(model):
    rock = replace(model, bounds="rock")
    choices = CHOICES | {"lithosphere_density": "fit"}
    fit = calibration.fit(
        rock,
        model.depth(replace(TRUTH, lithosphere_density=-20), 60),
        *calibration.starting_parameters(choices, rock),
    )
    assert fit.parameters.lithosphere_density == 0
