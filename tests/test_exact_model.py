import numpy as np
import pytest

from benchmarks.problems import red_field
from isostasy import Layer, layer_potential
from isostasy.constants import MYR
from isostasy.field import mantle
from isostasy.moho import calibration, exact
from isostasy.numerics import grids, harmonics

TRUTH = {
    "mean_depth_km": 23.0,
    "continent_contrast": 420.0,
    "ocean_contrast": 600.0,
    "cooling_scale": 0.7,
    "lithosphere_density": 20.0,
    "low_degree_weight": 0.2,
    "filter_degree": 40.0,
    "sediment_scale": 1.0,
}
OPTIONS = {"low_degrees": "taper", "sediments": "crust1"}


@pytest.fixture(scope="module")
def model():
    def potential(rms, seed):
        return layer_potential([Layer(red_field(30, rms, seed), 0, 500)], 30)

    continent = 1.0 * (harmonics.synthesise(red_field(5, 1, 9), 60) > 0)
    fields = [potential(size, seed) for seed, size in enumerate((1e3, 5e3, 500, 2e3, 30))]
    return exact.Model(*fields, continent, np.full((60, 120), 3e3))


def test_the_plate_subsides_like_a_half_space_when_young_and_not_at_all_when_old():
    age = np.array([[10.0, 30.0, 2000.0, np.nan]])
    deficit = -sum(layer.density * (layer.top - layer.bottom) for layer in mantle.plate_layers(age, 125e3))[0]
    scale = mantle.DENSITY * mantle.EXPANSIVITY * mantle.TEMPERATURE
    half_space = 2 * scale * np.sqrt(mantle.DIFFUSIVITY * age[0, :2] * MYR / np.pi)
    assert scale * 125e3 / 2 - deficit[:2] == pytest.approx(half_space, rel=5e-3)
    assert deficit[2:] == pytest.approx([0, 0], abs=1)


def test_low_degree_treatments():
    keep, remove, taper = (mantle.low_degree_share(40, name, 10, 0.5)[:, 0] for name in ("keep", "remove", "taper"))
    assert (keep.sum(), remove.sum(), taper[10]) == pytest.approx((0, 11, 0.5 / np.e))


def test_calibration_recovers_the_scalars_of_a_synthetic_earth(model):
    settings = dict.fromkeys(exact.SCALARS, "fit") | {"sediment_scale": 1} | OPTIONS
    fit = calibration.fit(model, model.depth(TRUTH, 60), *calibration.start(settings))
    assert len(fit.free) == 7
    assert fit.scalars == pytest.approx(TRUTH, rel=0.02)
    assert not any(calibration.on_limit(name, value) for name, value in fit.scalars.items())


def test_a_scalar_on_its_limit_is_reported(model):
    reference = model.depth(TRUTH | {"cooling_scale": 2.8}, 60)
    fit = calibration.fit(model, reference, *calibration.start(TRUTH | {"cooling_scale": "fit"} | OPTIONS))
    assert calibration.on_limit("cooling_scale", fit.scalars["cooling_scale"])


def test_withheld_blocks_do_not_steer_their_own_fit(model):
    folds = calibration.block_folds(*grids.centres(60), 30, seed=0)
    assert all(np.ptp(folds[i : i + 10, j : j + 10]) == 0 for i in range(0, 60, 10) for j in range(0, 120, 10))
    clean = model.depth(TRUTH, 60)
    fit = calibration.fit(
        model, clean + 10e3 * (folds == 0), *calibration.start(TRUTH | {"mean_depth_km": "fit"} | OPTIONS)
    )
    withheld, _ = calibration.cross_validate(fit, 30, seed=0)
    assert np.abs(fit.depth - clean).mean() > 1000
    assert np.abs(withheld - clean)[folds == 0].max() < 10


def test_no_moho_lies_above_the_least_depth(model):
    depth = model.depth(TRUTH | {"mean_depth_km": 9.0}, 60)
    assert depth.min() == 3e3
    assert 0.01 < np.mean(depth == 3e3) < 0.5


def test_the_ensemble_is_the_linear_propagation_of_the_spreads(model):
    jacobian = calibration.Fit.at(
        model, np.zeros((60, 120)), TRUTH | {"filter_degree": 90}, tuple(exact.SCALARS)
    ).jacobian
    sigma = exact.ensemble_sigma(model, TRUTH | {"filter_degree": 90}, 200, 60, seed=0)
    assert np.median(sigma / np.sqrt(1e-9 + np.sum(jacobian**2, axis=0))) == pytest.approx(1, abs=0.1)
