import numpy as np
import pytest

from isostasy.field import mantle
from isostasy.numerics.units import MYR


def test_the_plate_subsides_like_a_half_space_when_young_and_not_at_all_when_old():
    age = np.array([[10.0, 30.0, 2000.0, np.nan]])
    deficit = -sum(
        layer.density * (layer.top - layer.bottom)
        for layer in mantle.plate_layers(age, 125e3)
    )[0]
    scale = mantle.DENSITY * mantle.EXPANSIVITY * mantle.TEMPERATURE_CONTRAST
    half_space = 2 * scale * np.sqrt(mantle.DIFFUSIVITY * age[0, :2] * MYR / np.pi)
    assert scale * 125e3 / 2 - deficit[:2] == pytest.approx(half_space, rel=5e-3)
    assert deficit[2:] == pytest.approx([0, 0], abs=1)


def test_the_plate_starts_at_the_temperature_of_the_asthenosphere():
    """Below the thin cooled top, the excess over the final profile is 1 - z/a."""
    excess = mantle.plate_excess_temperature(np.array([0.0]), 110e3, sublayers=4)
    assert excess[1:, 0] == pytest.approx([5 / 8, 3 / 8, 1 / 8], abs=1e-6)


def test_low_degree_treatments():
    keep, remove, taper = (
        mantle.low_degree_share(40, name, 10, 0.5)[:, 0]
        for name in ("keep", "remove", "taper")
    )
    assert (keep.sum(), remove.sum(), taper[10]) == pytest.approx((0, 11, 0.5 / np.e))
