import numpy as np
import pytest
from scipy.integrate import quad

from isostasy.body import EARTH, G
from isostasy.field import sediments

LAW = sediments.Compaction(0.56, 2560, 2680, 1030)


def density(depth):
    return 2680 - 1650 * 0.56 * np.exp(-depth / 2560)


def test_the_mean_density_is_the_integral_of_the_law():
    mass, _ = quad(density, 500, 4000)
    assert LAW.mean_density(np.array(500.0), np.array(4000.0)) == pytest.approx(
        mass / 3500
    )
    assert LAW.mean_density(np.array(0.0), np.array(0.0)) == pytest.approx(density(0))


def test_the_correction_of_a_uniform_blanket_is_the_mass_that_it_lacks():
    bed, thickness = -3000.0, 6000.0
    everywhere = np.ones((18, 36))
    found = sediments.compute_correction(
        thickness * everywhere, bed * everywhere, LAW, 2800, 4, EARTH
    )
    lacking, _ = quad(
        lambda z: (2800 - density(z)) * 4 * np.pi * (EARTH.radius + bed - z) ** 2,
        0,
        thickness,
    )
    assert found.correction("sphere")[0, 0, 0] == pytest.approx(
        G * lacking / EARTH.gm, rel=1e-4
    )
    assert (
        abs(found.correction("sphere")[0, 2, 0])
        < 1e-12
        < abs(found.correction("ellipsoid")[0, 2, 0])
    )
