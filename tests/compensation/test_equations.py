"""The papers' equations, each by its name against a direct evaluation."""

import numpy as np
import pytest
from conftest import relative

from benchmarks.problems import red_field
from isostasy import EARTH, Layer, layer_potential
from isostasy.compensation import airy, criteria, forsyth, vening_meinesz
from isostasy.compensation.shell import Shell
from isostasy.numerics import harmonics

LMAX = 20
MODEL = airy.Airy(EARTH)
HEIGHT = harmonics.synthesise(red_field(LMAX, 2e3, 0), 90)
POWERS = airy.relief_powers(HEIGHT, LMAX, 3, EARTH)
OBSERVED = MODEL.series_potential(POWERS, 40e3) + red_field(LMAX, 1e-7, 1)
SPECTRA = criteria.Spectra(OBSERVED, POWERS, MODEL)
DEPTHS = np.linspace(20e3, 60e3, LMAX + 1)

CONTRASTS = forsyth.Contrasts(surface=np.array(2670.0), moho=np.array(500.0))


def residual(depth):
    return OBSERVED - MODEL.series_potential(POWERS, depth)


def test_each_series_is_the_potential_of_its_layer():
    relief = Layer(HEIGHT, 0, 2670)
    root = Layer(-30e3, -30e3 - MODEL.linear_root(HEIGHT, 30e3), 600)
    topography = MODEL.topography_series(POWERS)
    compensation = MODEL.compensation_series(POWERS, 30e3)
    assert relative(topography, layer_potential([relief], LMAX)) < 1e-6
    assert relative(compensation, layer_potential([root], LMAX)) < 1e-4


def test_criterion_1_is_the_difference_of_the_degree_variances():
    model = MODEL.series_potential(POWERS, DEPTHS)
    expected = harmonics.power(OBSERVED) - harmonics.power(model)
    assert relative(criteria.criterion_1(SPECTRA, DEPTHS), expected) < 1e-9


def test_criterion_2_is_the_covariance_of_the_residual_with_the_topography():
    expected = harmonics.cross_power(MODEL.topography_series(POWERS), residual(DEPTHS))
    assert relative(criteria.criterion_2(SPECTRA, DEPTHS), expected) < 1e-9


def test_criterion_3_is_the_slope_of_the_residual_power():
    step = 10.0
    deeper = harmonics.power(residual(DEPTHS + step))
    shallower = harmonics.power(residual(DEPTHS - step))
    slope = (deeper - shallower) / (2 * step)
    expected = -(EARTH.radius - DEPTHS) * slope / 2
    assert relative(criteria.criterion_3(SPECTRA, DEPTHS), expected) < 1e-6


def test_the_linear_depths_meet_their_criteria_in_the_linear_model():
    observed = MODEL.series_potential(POWERS[:1], 40e3) + red_field(LMAX, 1e-8, 1)
    spectra = criteria.Spectra(observed, POWERS[:1], MODEL)
    by_power = criteria.linear_depth_from_power(spectra)
    by_covariance = criteria.linear_depth_from_covariance(spectra)
    for criterion, depth in (
        (criteria.criterion_1, by_power),
        (criteria.criterion_2, by_covariance),
        (criteria.criterion_3, by_covariance),
    ):
        assert np.all(criterion(spectra, depth - 1)[2:] > 0)
        assert np.all(criterion(spectra, depth + 1)[2:] < 0)


def test_the_gaussian_smoother_falls_to_1_over_e_at_the_inverse_of_its_width():
    eigenvalues = vening_meinesz.gaussian_smoother(np.array([0, 100, 200]), 0.01)
    assert eigenvalues == pytest.approx([1, 1 / np.e, 1 / np.e**4])


def test_the_plate_smoother_is_that_of_a_shell_where_stretching_does_not_count():
    shell = Shell(EARTH, 30e3, 70e9)
    width = (shell.rigidity / (600 * EARTH.gravity)) ** 0.25 / EARTH.radius
    n = np.arange(100, 400)
    assert vening_meinesz.plate_smoother(n, width) == pytest.approx(
        shell.compensated_share(n, 600), rel=0.01
    )


def powers_of(surface, moho):
    return forsyth.MassPowers(surface @ surface, moho @ moho, surface @ moho)


def flexed(on_surface, at_moho, stiffness):
    deflection = (on_surface + at_moho) / (2670 + 500 + stiffness)
    return on_surface - 2670 * deflection, at_moho - 500 * deflection


def test_the_initial_loads_are_recovered_from_the_masses_that_they_leave():
    loads = np.random.default_rng(0).standard_normal((2, 5))
    final = powers_of(*flexed(*loads, stiffness=800))
    recovered = forsyth.initial_loads(final, CONTRASTS, np.array(800.0))
    assert recovered == pytest.approx(powers_of(*loads))


def test_the_final_masses_are_those_of_two_orthogonal_loads():
    expected = powers_of(*flexed(np.array([1, 0]), np.array([0, 2]), stiffness=800))
    final = forsyth.final_masses(np.array(4.0), CONTRASTS, [np.array(800.0)])
    assert final == pytest.approx(expected)


def test_only_the_true_thickness_predicts_the_coherency_with_uncorrelated_loads():
    stiffness = Shell(EARTH, 40e3, 70e9).stiffness(np.array(150))
    observed = powers_of(*flexed(np.array([1, 0]), np.array([0, 2]), stiffness))
    right, wrong = (
        forsyth.predict(
            observed, CONTRASTS, Shell(EARTH, thickness, 70e9), degree=150, spread=0
        )
        for thickness in (40e3, 20e3)
    )
    assert right == pytest.approx((-observed.correlation, 0, 4), abs=1e-5)
    assert abs(wrong.load_correlation) > 0.5
    assert wrong.coherency > right.coherency + 0.05
