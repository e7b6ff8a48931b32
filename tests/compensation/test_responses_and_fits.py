import numpy as np
import pytest
from conftest import relative
from pyshtools.spectralanalysis import SHReturnTapers
from scipy.optimize import least_squares, minimize
from scipy.special import sh_legendre

from benchmarks.problems import red_field
from isostasy import EARTH, InputError, Layer, airy_depths, layer_potential
from isostasy.body import G
from isostasy.compensation import (
    admittance,
    airy,
    criteria,
    dipole,
    pratt,
    vening_meinesz,
)
from isostasy.numerics import grids, harmonics

MODEL = airy.Airy(EARTH, 2800, 3200)
RELIEF = red_field(40, 2e3, 0)
HEIGHT = harmonics.synthesise(RELIEF, 82)


def airy_moho(depth):
    return MODEL.moho(
        airy.Powers(*airy.relief_powers(HEIGHT, 40, 3, EARTH)), depth, len(HEIGHT)
    )


def test_the_sea_is_compressed_to_rock_of_the_same_mass():
    assert airy.equivalent_rock_height(
        np.array([-3e3, -0.75, 0.5]), 3000, 1000
    ) == pytest.approx([-2e3, -0.5, 0.5])


def test_under_the_airy_moho_every_column_has_the_same_mass():
    surface, moho, base = (
        EARTH.radius + HEIGHT,
        EARTH.radius - airy_moho(30e3),
        EARTH.radius - 30e3,
    )
    mass = 2800 * (surface**3 - moho**3) + 3200 * (moho**3 - base**3)
    assert mass == pytest.approx(2800 * (EARTH.radius**3 - base**3), rel=1e-9)


def test_the_linear_depths_of_a_linear_earth_are_exact():
    n = harmonics.degrees(40)
    sheet = 4 * np.pi * G * EARTH.radius**2 / (EARTH.gm * (2 * n + 1)) * 2670 * RELIEF
    assert relative(dipole.condensed_potential(RELIEF, 2670, EARTH), sheet) < 1e-12
    table = airy_depths(sheet * (1 - (1 - 45e3 / EARTH.radius) ** n), HEIGHT, terms=1)
    assert table["degree"].tolist() == list(range(2, 41))
    assert table.filter(like="_km").to_numpy() == pytest.approx(45, rel=1e-8)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (79, {}),
        (80, {"terms": 0}),
        (80, {"crust_density": 0}),
        (80, {"mantle_density": 2000}),
    ],
)
def test_airy_depths_refuses_a_coarse_grid_and_impossible_settings(rows, options):
    with pytest.raises(InputError):
        airy_depths(RELIEF, np.ones((rows, 2 * rows)), **options)


def test_the_root_nearest_to_the_start_is_found_anywhere_in_the_outer_half_of_the_body():
    roots = np.array([10, 30e3, 500e3, 0.499 * EARTH.radius])
    found, _ = criteria._nearest_zero(
        lambda depth: roots - depth, 0 * roots, EARTH.radius
    )
    assert found == pytest.approx(roots)
    found, _ = criteria._nearest_zero(
        lambda depth: np.cos(np.pi * depth / 40e3), np.array([5e4, 7e4]), EARTH.radius
    )
    assert found == pytest.approx([20e3, 100e3])


def test_the_bouguer_plate_attracts_with_112_mgal_per_km():
    assert dipole.bouguer_gradient(2670) == pytest.approx(0.11197e-5, rel=1e-4)


def test_each_region_gets_its_own_response_in_mgal_per_metre():
    n, north = harmonics.degrees(32), grids.centres(180)[1] > 0
    height = red_field(32, 1e3, 0) * n
    anomaly = harmonics.analyse(
        harmonics.synthesise(harmonics.band(height, 9), 180)
        * np.where(north, 6e-7, 3e-7),
        32,
    )
    table = admittance.response_by_region(
        anomaly / (EARTH.gravity * np.maximum(n - 1, 1)), height, north, 2670, EARTH
    )
    free_air, degree = (
        table["free_air_mgal_per_m"].to_numpy(),
        table["degree"].to_numpy(),
    )
    assert set(table["region"]) == {"continents", "oceans"}
    assert free_air == pytest.approx(
        np.where(table["region"] == "continents", 0.06, 0.03), rel=0.05
    )
    bare = 4e5 * np.pi * G * 2670 * (degree - 1) / (2 * degree + 1)
    assert table["bouguer_mgal_per_m"].to_numpy() == pytest.approx(free_air - bare)
    assert table["correlation"].between(0.97, 1).all()


def test_the_response_and_its_error_are_those_of_a_regression_over_the_orders():
    attraction = 3 * RELIEF + red_field(40, 1e3, 1)
    response, error = pratt.isostatic_response(
        attraction, RELIEF + (harmonics.degrees(40) == 0)
    )
    for n in (1, 2, 17):
        x, y = (
            np.r_[field[0, n, : n + 1], field[1, n, 1 : n + 1]]
            for field in (RELIEF, attraction)
        )
        (slope,), (squares,), *_ = np.linalg.lstsq(x[:, None], y)
        truth = (
            np.array([slope, np.sqrt(squares / (x.size - 1) / (x @ x))])
            * (2 * n + 1)
            / (4 * np.pi)
        )
        assert (response[n], error[n]) == pytest.approx(truth)


def test_gravity_says_nothing_of_the_first_two_moments():
    assert pratt.kernel_moments(np.ones(3), EARTH)[:2].tolist() == [0, 0]


@pytest.mark.parametrize("order", [0, 1, 6])
def test_the_amplification_is_that_of_the_worst_error_in_the_moments(order):
    x, weights = np.polynomial.legendre.leggauss(order + 1)
    beta, last = (x + 1) / 2, sh_legendre(order)
    kernel = pratt.moment_solution(
        np.sign(last.coeffs[::-1]), order, EARTH.radius * (1 - beta), EARTH
    )
    coefficient = np.sum(weights * kernel * last(beta)) / np.sum(
        weights * last(beta) ** 2
    )
    assert pratt.legendre_amplification(order) == pytest.approx(coefficient)


@pytest.mark.parametrize(("centre", "width"), [(55e3, 25e3), (90e3, 55e3)])
def test_the_regularised_kernel_is_the_posterior_mean_under_nearly_the_likeliest_prior(
    centre, width
):
    edges, degrees = np.linspace(0, 300e3, 31), np.arange(15, 181, 5)
    depths, design = edges[1:] - 5e3, pratt.response_matrix(degrees, edges, EARTH)
    clean = design @ (0.05 * np.exp(-(((depths - centre) / width) ** 2) / 2))
    sigma = 1e-3 * clean
    response = clean + sigma * np.random.default_rng(1).standard_normal(clean.size)
    found = pratt.regularised_kernel(degrees, response, sigma, edges, EARTH)
    design, data = design / sigma[:, None], response / sigma

    def posterior(logarithms):
        size, fading, length = np.exp(logarithms)
        amplitude = size * np.exp(-depths / fading)
        prior = np.outer(amplitude, amplitude) * np.exp(
            -((depths - depths[:, None]) ** 2) / (2 * length**2)
        )
        covariance = design @ prior @ design.T + np.eye(data.size)
        solved = np.linalg.solve(covariance, data)
        return prior @ design.T @ solved, data @ solved + np.linalg.slogdet(covariance)[
            1
        ]

    best = minimize(
        lambda p: posterior(p)[1], np.log([0.05, 60e3, 30e3]), method="Nelder-Mead"
    )
    mean, deviance = posterior(
        least_squares(
            lambda p: (posterior(p)[0] - found) / found.max(), best.x, "3-point"
        ).x
    )
    assert relative(found, mean) < 1e-4
    assert deviance < best.fun + 1


@pytest.mark.parametrize("smoother", ["gaussian", "plate"])
def test_the_equivalent_depth_has_the_same_linear_effect(smoother):
    regional = vening_meinesz.RegionalModel(MODEL, smoother, 30e3, 0.02)
    powers = RELIEF[None] / EARTH.radius
    assert (
        relative(
            MODEL.series_potential(powers, regional.equivalent_depths(40)),
            regional.potential(powers, powers[0]),
        )
        < 1e-9
    )


def test_a_gaussian_has_the_rigidity_of_the_plate_that_halves_the_same_degree():
    gaussian = vening_meinesz.RegionalModel(
        MODEL, "gaussian", 30e3, np.sqrt(np.log(2)) / 100
    )
    assert gaussian.eigenvalues(100)[100, 0] == pytest.approx(0.5)
    assert gaussian.rigidity * (100 / EARTH.radius) ** 4 == pytest.approx(
        400 * EARTH.gravity
    )
    assert 70e9 * gaussian.elastic_thickness**3 / 11.25 == pytest.approx(
        gaussian.rigidity
    )


def test_the_table_of_fits_holds_the_least_residual_anomaly_from_degree_15():
    n = harmonics.degrees(40)
    smoothed = harmonics.synthesise(RELIEF * np.exp(-((0.015 * n) ** 2)), len(HEIGHT))
    root = Layer(-35e3, -35e3 - MODEL.linear_root(smoothed, 35e3), -400)
    potential = layer_potential([Layer(HEIGHT, 0, 2800), root], 40) + red_field(
        40, 1e-6, 1
    ) / np.sqrt(n + 1)
    paper, table = vening_meinesz.fit_all(potential, HEIGHT, MODEL, 2)
    stored = vening_meinesz.from_table(table, MODEL)
    assert (stored.depth, stored.width) == pytest.approx((paper.depth, paper.width))
    assert (paper.depth, paper.width) == pytest.approx((35e3, 0.015), rel=0.1)
    gaussian, _, joint = table.set_index("smoother").to_numpy()
    assert gaussian[2:] == pytest.approx(
        [paper.rigidity, paper.elastic_thickness / 1e3]
    )
    powers = airy.relief_powers(HEIGHT, 40, 2, EARTH)

    def residual(values):
        model = vening_meinesz.RegionalModel(
            MODEL, "gaussian", values[0] * 1e3, values[1]
        )
        return (
            1e6
            * ((n - 1) * (potential - model.potential(powers, powers[0])))[
                :, 15:
            ].ravel()
        )

    least = least_squares(residual, [35, 0.015], x_scale=[35, 0.015]).x
    assert joint[:2] == pytest.approx(least, rel=1e-4)
    assert gaussian[:2] == pytest.approx(least, rel=0.01)


def test_the_regularised_kernel_does_not_depend_on_the_unit_of_its_data():
    edges, degrees = np.linspace(0, 300e3, 11), np.arange(15, 181, 15)
    response = pratt.response_matrix(degrees, edges, EARTH) @ np.exp(-edges[1:] / 50e3)
    one, scaled = (
        pratt.regularised_kernel(
            degrees, k * response, k * response / 100, edges, EARTH
        )
        for k in (1, 7)
    )
    assert relative(scaled, 7 * one) < 1e-8


def test_a_cap_gets_only_the_tapers_that_are_concentrated_in_it():
    concentration = SHReturnTapers(np.radians(45), 6)[1]
    cap, field = 1.0 * (grids.centres(180)[1] > 45), harmonics.resize(RELIEF, 20)
    response = admittance.localised_response(field, field, cap, 6)
    assert response.taper_count == np.count_nonzero(concentration > 0.95)


def test_gravity_that_opposes_the_relief_starts_from_no_depth():
    powers = airy.relief_powers(HEIGHT, 40, 1, EARTH)
    depths = criteria.compensation_depths(
        -MODEL.topography_series(powers), powers, MODEL
    )
    assert (depths["criterion_2_linear_km"] == 0).all()
