"""Rummel's measures and curves, against grids and the paper's closed formulas."""

import numpy as np
import pytest

from benchmarks.problems import red_field
from isostasy import EARTH
from isostasy.numerics import harmonics
from isostasy.papers.rummel import experiments, tables, text

REFERENCE = red_field(20, 1e-5, 0)
MODEL = red_field(20, 1e-5, 1)
DEGREES = slice(2, None)


def mean_product(first, second):
    """Integrate the product of two fields over the sphere, by Gauss's quadrature."""
    _, weights = np.polynomial.legendre.leggauss(32)
    mesh = harmonics.Mesh(32, 64, "GL")
    product = harmonics.synthesise(first, mesh) * harmonics.synthesise(second, mesh)
    return np.average(product.mean(axis=1), weights=weights)


def test_eqs_50_and_51_are_the_rms_of_the_geoid_and_of_the_anomaly():
    residual = harmonics.band(REFERENCE - MODEL, 2)
    geoid = EARTH.radius * residual
    anomaly = 1e5 * EARTH.gravity * (np.arange(21)[:, None] - 1) * residual
    assert tables.undulation_difference(REFERENCE, MODEL, DEGREES) == pytest.approx(
        np.sqrt(mean_product(geoid, geoid))
    )
    assert tables.anomaly_difference(REFERENCE, MODEL, DEGREES) == pytest.approx(
        np.sqrt(mean_product(anomaly, anomaly))
    )


def test_eq_58_is_the_mean_square_of_one_degree_of_the_anomaly():
    anomaly = 1e5 * EARTH.gravity * 6 * harmonics.band(REFERENCE, 7, 7)
    variances = tables.anomaly_degree_variances(REFERENCE)
    assert variances[7] == pytest.approx(mean_product(anomaly, anomaly))


def test_eqs_52_to_56_for_a_model_that_is_a_multiple_of_the_reference():
    weak = 0.75 * REFERENCE
    assert tables.percentage_difference(REFERENCE, weak, DEGREES) == pytest.approx(25)
    assert tables.smoothing_coefficients(REFERENCE, weak)[2:] == pytest.approx(1 / 16)
    assert tables.mean_correlation(REFERENCE, weak, DEGREES) == pytest.approx(1)
    assert tables.mean_correlation(REFERENCE, -weak, DEGREES) == pytest.approx(-1)


def test_table_1_has_the_last_row_that_the_paper_prints():
    row = tables.table_1().frame.set_index("degree").loc[200]
    assert row.tolist() == pytest.approx([0.158, 0.017, 0.721, 0.345], abs=1.1e-3)


def test_figure_1_follows_eq_20():
    curves = experiments.figure_1_curves().frame
    n = curves["degree"].to_numpy()
    level = 1 - 30e3 / EARTH.radius
    height = 10e3 / EARTH.radius
    first = 1 - level**n
    second = (n + 2) / 2 * (1 + 4.45 * level ** (n - 3)) * height
    third = (n + 2) * (n + 1) / 6 * (1 - 4.45**2 * level ** (n - 6)) * height**2
    for order, term in (("second", second), ("third", third)):
        curve = curves[f"{order} order, h = 10 km"].to_numpy()
        assert curve == pytest.approx(100 * np.abs(term) / first)


def test_a_mean_depth_counts_the_surface_but_not_the_centre():
    assert text.mean_depth_km(np.array([0, 60e3, EARTH.radius])) == 30
    assert np.isnan(text.mean_depth_km(np.array([EARTH.radius])))
