from dataclasses import asdict, replace

import numpy as np
import pytest

from benchmarks.problems import red_field
from isostasy import EARTH, Layer, layer_potential
from isostasy.moho import calibration, exact
from isostasy.numerics import grids, harmonics
from isostasy.scoring import blocks

CHOICES = {
    "mean_depth_km": 23.0,
    "continent_contrast": 420.0,
    "ocean_contrast": 600.0,
    "cooling_scale": 0.7,
    "lithosphere_density": 20.0,
    "low_degree_weight": 0.2,
    "filter_degree": 40.0,
    "sediment_scale": 1.0,
}
TRUTH = exact.Scalars(**CHOICES)


@pytest.fixture(scope="module")
def model():
    def potential(rms, seed):
        return layer_potential([Layer(red_field(30, rms, seed), 0, 500)], 30)

    continent = 1.0 * (harmonics.synthesise(red_field(5, 1, 9), 60) > 0)
    fields = [potential(size, seed) for seed, size in enumerate((1e3, 5e3, 500, 2e3, 30))]
    return exact.Model(EARTH, *fields, continent, np.full((60, 120), 3e3))


def test_calibration_recovers_the_scalars_of_a_synthetic_earth(model):
    settings = dict.fromkeys(exact.SCALARS, "fit") | {"sediment_scale": 1}
    fit = calibration.fit(model, model.depth(TRUTH, 60), *calibration.start(settings, model))
    assert len(fit.free) == 7
    assert asdict(fit.scalars) == pytest.approx(CHOICES, rel=0.02)
    assert not fit.on_limit


def test_a_scalar_on_its_limit_is_reported(model):
    reference = model.depth(replace(TRUTH, cooling_scale=2.8), 60)
    fit = calibration.fit(model, reference, *calibration.start(CHOICES | {"cooling_scale": "fit"}, model))
    assert fit.on_limit == ["cooling_scale"]


def test_withheld_blocks_do_not_steer_their_own_fit(model):
    folds = blocks.folds(*grids.centres(60), 30, seed=0)
    assert all(np.ptp(folds[i : i + 10, j : j + 10]) == 0 for i in range(0, 60, 10) for j in range(0, 120, 10))
    clean = model.depth(TRUTH, 60)
    fit = calibration.fit(
        model, clean + 10e3 * (folds == 0), *calibration.start(CHOICES | {"mean_depth_km": "fit"}, model)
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
        model, np.zeros((60, 120)), replace(TRUTH, filter_degree=90), tuple(exact.SCALARS)
    ).jacobian
    sigma = exact.ensemble_sigma(model, replace(TRUTH, filter_degree=90), 200, 60, seed=0)
    assert np.median(sigma / np.sqrt(1e-9 + np.sum(jacobian**2, axis=0))) == pytest.approx(1, abs=0.1)
