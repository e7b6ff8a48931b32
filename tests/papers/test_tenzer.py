"""Tenzer and Bagherbandi's formulas, on fields whose answer is known."""

import numpy as np
import pytest

from isostasy import EARTH
from isostasy.body import G
from isostasy.field.forward import Layer, layer_potential
from isostasy.moho.refined import Method
from isostasy.numerics import harmonics
from isostasy.papers.tenzer import experiments


def test_one_small_harmonic_of_gravity_moves_the_moho_as_in_eqs_15_and_16():
    n = 4
    gravity = np.zeros((2, 9, 9))
    gravity[0, n, 2] = 1e-5
    # With a shallow Moho, the terms of second order in eq. 14 are negligible.
    depth_km = experiments.moho_depth(gravity, Method(EARTH, 1e3), contrast=500)
    expected = -(2 - 1 / (n + 1)) * 1e-5 / (4 * np.pi * G * 500)
    coefficients = harmonics.analyse(1e3 * depth_km, 8)
    assert coefficients[0, n, 2] == pytest.approx(expected, rel=2e-3)
    assert coefficients[0, 0, 0] == pytest.approx(1e3, rel=1e-4)


def test_the_rescaled_ice_correction_is_that_of_a_layer_with_the_density_of_ice():
    thickness = np.zeros((36, 72))
    thickness[:4] = 2e3
    with_contrast, with_density = (
        layer_potential([Layer(thickness, 0, density)], 8, body=EARTH)
        for density in (1753, 917)
    )
    rescaled = experiments.ice_correction_as_density(
        with_contrast, crust_density=2670, ice_density=917
    )
    assert rescaled == pytest.approx(with_density, abs=1e-15)
