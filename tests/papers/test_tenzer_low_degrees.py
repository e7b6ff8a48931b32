"""The circular reading in which Tenzer's Moho has the lowest degrees of CRUST2.0."""

import numpy as np
import pytest
from conftest import DATA

from benchmarks.problems import red_field
from isostasy.numerics import harmonics
from isostasy.papers import published
from isostasy.papers.tenzer import low_degrees

PUBLISHED = published.read_published(DATA / "published/published.csv")


def test_each_degree_comes_from_one_of_the_two_fields():
    moho = red_field(10, 1, 0)
    reference = red_field(6, 1, 1)
    mixed = low_degrees.with_low_degrees_of(moho, reference, 4)
    assert mixed[:, :5, :5] == pytest.approx(reference[:, :5, :5])
    assert mixed[:, 5:] == pytest.approx(moho[:, 5:])


def test_a_false_signal_at_degree_4_leaves_the_misfit_only_once_that_degree_is_taken():
    # CRUST2.0 is level, and the gravity is one zonal harmonic. To first order, its
    # Moho is that harmonic times (2n + 1)/(n + 1) over 4πGΔρ (eqs. 15 and 16).
    gravity = np.zeros((2, 11, 11))
    gravity[0, 4, 0] = 50e-5
    amplitude_km = 9 / 5 * 50e-5 / (4 * np.pi * 6.6743e-11 * 485) / 1e3
    sine = np.sin(np.radians(np.arange(-89.5, 90)))
    harmonic = 3 * (35 * sine**4 - 30 * sine**2 + 3) / 8

    table = low_degrees.tabulate(gravity, np.full((180, 360), 20.0), PUBLISHED)
    rows = table.frame.set_index("Moho")

    spread = rows.loc["first order, CRUST2.0 to degree 2", "σ (km)"]
    assert spread == pytest.approx(amplitude_km * harmonic.std(), rel=1e-3)
    assert rows.loc["first order, CRUST2.0 to degree 4", "misfit (km)"] < 1e-3
    assert "circular" in table.title


def test_the_published_extremes_are_measured_in_the_published_sigma():
    crust2 = 22 + harmonics.synthesise(red_field(12, 5, 11), 180)
    table = low_degrees.tabulate(red_field(12, 1e-4, 2), crust2, PUBLISHED)
    paper = table.frame.set_index("Moho").loc["published"]
    assert paper["greatest, σ from the mean"] == pytest.approx((61.5 - 22.9) / 12.1)
    assert paper["least, σ from the mean"] == pytest.approx((22.9 - 2.1) / 12.1)
    assert paper["misfit (km)"] == 5.3
