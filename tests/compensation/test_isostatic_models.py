import numpy as np
import pytest
from conftest import relative
from hypothesis import given
from hypothesis import strategies as st
from pyshtools import spectralanalysis

from benchmarks.problems import red_field
from isostasy import Layer, airy_depths, layer_potential
from isostasy.body import EARTH, G
from isostasy.compensation import admittance, airy, dipole, pratt, vening_meinesz
from isostasy.compensation.shell import POISSON_RATIO
from isostasy.field import gravity
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import KM

MODEL = airy.Airy(EARTH)
COLUMNS = [f"criterion_{k}_km" for k in (1, 2, 3)]


@pytest.fixture(scope="module")
def height(bedrock):
    return grids.to_rows(airy.equivalent_rock_height(bedrock, 2670, 1030), 180)


@given(st.floats(-7e3, 9e3), st.floats(10e3, 100e3))
def test_the_root_has_the_mass_of_the_load(height, depth):
    root = MODEL.root(height, depth)
    load = 2670 * ((EARTH.radius + height) ** 3 - EARTH.radius**3)
    assert 600 * (
        (EARTH.radius - depth) ** 3 - (EARTH.radius - depth - root) ** 3
    ) == pytest.approx(load, rel=1e-9, abs=1e9)
    assert MODEL.linear_root(height, depth) == pytest.approx(root, rel=0.01, abs=1e-6)


def test_the_series_converges_to_the_rigorous_potential(height):
    truth, powers = (
        MODEL.rigorous_potential(height, 30e3, 60, linear=True),
        airy.relief_powers(height, 60, 6, EARTH),
    )
    errors = [
        relative(MODEL.series_potential(powers[:k], 30e3), truth) for k in range(1, 7)
    ]
    assert all(np.diff(errors) < 0)
    assert errors[0] > 0.1 > 1e-6 > errors[-1]


@pytest.mark.parametrize("depth", [15, 30, 70])
def test_all_criteria_return_the_depth_of_a_synthetic_earth(height, depth):
    potential = MODEL.rigorous_potential(height, depth * KM, 80, linear=True)
    assert (
        np.abs(airy_depths(potential, height, terms=5)[COLUMNS] - depth).max(axis=None)
        < 0.01
    )
    assert (
        np.abs(airy_depths(potential, height, terms=2)[COLUMNS].mean() - depth).max()
        < 0.5
    )


def test_the_criteria_hold_on_real_data(egm2008, height):
    potential, powers = (
        harmonics.resize(egm2008.disturbing().coefficients, 60),
        airy.relief_powers(height, 60, 2, EARTH),
    )
    table = airy_depths(potential, height).set_index("degree").reindex(range(61))
    first, second, third = (
        table[column].fillna(0).to_numpy() * KM for column in COLUMNS
    )
    solved = (table.filter(like="flag") == "ok").all(axis=1).to_numpy()
    assert solved.sum() > 50
    assert np.allclose(
        harmonics.power(MODEL.series_potential(powers, first))[solved]
        / harmonics.power(potential)[solved],
        1,
    )
    residual = potential - MODEL.series_potential(powers, second)
    assert (
        np.abs(
            harmonics.correlation(residual, MODEL.topography_series(powers))[solved]
        ).max()
        < 1e-8
    )
    below, at, above = (
        harmonics.power(potential - MODEL.series_potential(powers, third + step))[
            solved
        ]
        for step in (-50, 0, 50)
    )
    assert np.all((at < below) & (at < above))


def test_degrees_without_a_root_get_a_flagged_bound(height):
    bare = MODEL.topography_series(airy.relief_powers(height, 20, 2, EARTH))
    too_strong, opposed = airy_depths(1.5 * bare, height), airy_depths(-bare, height)
    assert (too_strong[COLUMNS] == EARTH.radius / KM).all(axis=None)
    assert (too_strong.filter(like="flag") == "no_root").all(axis=None)
    assert (opposed[COLUMNS[1:]] == 0).all(axis=None)
    assert (opposed["criterion_2_flag"] == "no_root").all()


@pytest.mark.parametrize(
    ("smoother", "joint"), [("gaussian", False), ("plate", False), ("gaussian", True)]
)
def test_the_regional_fit_recovers_a_synthetic_earth(height, smoother, joint):
    truth = vening_meinesz.RegionalModel(MODEL, smoother, 37e3, 0.008)
    smoothed = harmonics.synthesise(
        harmonics.analyse(height, 160) * truth.eigenvalues(160), 360
    )
    root = Layer(
        -truth.depth,
        -truth.depth - MODEL.linear_root(smoothed, truth.depth),
        -600,
    )
    potential = layer_potential([Layer(height, 0, 2670)], 80) + layer_potential(
        [root], 80
    )
    found = vening_meinesz.fit(potential, height, MODEL, smoother, terms=4, joint=joint)
    assert (found.depth, found.width) == pytest.approx((37e3, 0.008), rel=2e-3)


def test_the_plate_smoother_is_that_of_its_rigidity():
    plate = vening_meinesz.RegionalModel(MODEL, "plate", 30e3, 0.005)
    rigidity = (
        vening_meinesz.YOUNG_MODULUS
        * plate.elastic_thickness**3
        / (12 * (1 - POISSON_RATIO**2))
    )
    wavenumber = np.sqrt(100 * 101) / EARTH.radius
    assert plate.eigenvalues(100)[100, 0] == pytest.approx(
        1 / (1 + rigidity * wavenumber**4 / (600 * EARTH.gravity))
    )


def test_the_response_of_a_linear_airy_earth_is_the_theoretical_one(height):
    powers = airy.relief_powers(height, 40, 1, EARTH)
    found = admittance.response_by_degree(
        gravity.anomaly(MODEL.series_potential(powers, 30e3), EARTH),
        EARTH.radius * powers[0],
    )
    assert (
        relative(found, admittance.compensated_response(40, 2670, 30e3, EARTH)) < 1e-12
    )


def test_localised_admittance_tells_two_hemispheres_apart():
    relief = red_field(60, 1, 0) * harmonics.degrees(60)
    north = 1.0 * (grids.centres(180)[1] > 0)
    field = harmonics.analyse(
        harmonics.synthesise(harmonics.band(relief, 9), 180) * (1 + 2 * north), 60
    )
    for mask, expected in ((north, 3), (1 - north, 1)):
        assert np.allclose(
            admittance.localised_response(field, relief, mask, 8).response,
            expected,
            rtol=0.05,
        )


def test_localised_admittance_is_that_of_pyshtools():
    field, relief = (harmonics.band(red_field(30, 1, seed), 7) for seed in (0, 1))
    lon, lat = np.meshgrid(np.arange(360.0), 90 - np.arange(180.0))
    mask = 1.0 * (grids.unit_vectors(*grids.centres(180)) @ [0.6, 0.64, 0.48] > -0.2)
    degrees, found, _, count = admittance.localised_response(field, relief, mask, 6)
    tapers = spectralanalysis.SHReturnTapersMap(
        (grids.sample(mask, lon, lat) > 0.5).astype(np.int32), 6
    )[0]
    cross, power = (
        spectralanalysis.SHMultiTaperMaskCSE(a, relief, tapers, k=count)[0]
        for a in (field, relief)
    )
    assert found == pytest.approx((cross / power)[degrees], abs=1e-8)


def _quadrature(field, lon, lat, integrand):
    """∬ integrand(h, h_P, ψ) dσ in polar coordinates about a point."""
    x, w = np.polynomial.legendre.leggauss(300)
    psi, weights = np.pi * ((x + 1) / 2) ** 3, 1.5 * np.pi * ((x + 1) / 2) ** 2 * w
    centre, east = grids.unit_vectors(lon, lat), grids.unit_vectors(lon + 90, 0)
    azimuth = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]
    ring = np.cos(azimuth) * east + np.sin(azimuth) * np.cross(centre, east)
    x, y, z = np.moveaxis(
        np.cos(psi)[:, None, None] * centre + np.sin(psi)[:, None, None] * ring, -1, 0
    )
    values = harmonics.evaluate(
        field, np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    )
    means = integrand(values, harmonics.evaluate(field, lon, lat), psi[:, None]).mean(
        axis=1
    )
    return 2 * np.pi * np.sum(means * np.sin(psi) * weights)


def test_the_dipole_integrals_match_direct_integration():
    field, depth = red_field(10, 2e3, 2), 30e3

    def weight(psi):
        return (
            EARTH.radius**2
            * depth
            / (2 * np.pi)
            / (
                depth**2
                + 4 * EARTH.radius * (EARTH.radius - depth) * np.sin(psi / 2) ** 2
            )
            ** 1.5
        )

    mean = _quadrature(field, 15.0, 45.0, lambda h, own, psi: h * weight(psi))
    assert harmonics.evaluate(
        dipole.mean_elevation(field, depth, EARTH), 15, 45
    ) == pytest.approx(mean, rel=1e-8)
    terrain = _quadrature(
        field,
        15.0,
        45.0,
        lambda h, own, psi: (h - own) ** 2 / (2 * np.sin(psi / 2)) ** 3,
    )
    assert dipole.terrain_correction(field, 2670, 6, EARTH)[4, 6] == pytest.approx(
        G * 2670 / (2 * EARTH.radius) * terrain, rel=1e-5
    )


def test_pratt_conserves_mass_and_gives_back_its_kernel(height):
    potential = pratt.pratt_potential(height / 100, 2670, 100e3, 60, EARTH)
    bare = layer_potential([Layer(height / 100, 0, 2670)], 60)
    assert abs(potential[0, 0, 0]) < 1e-7 * abs(bare[0, 0, 0])
    found, _ = pratt.isostatic_response(
        gravity.disturbance(bare - potential, EARTH),
        harmonics.analyse(height / 100, 60),
    )
    kernel = 2670 * 3 / EARTH.radius / (1 - (1 - 100e3 / EARTH.radius) ** 3)
    assert (
        relative(
            found,
            kernel
            * pratt.response_matrix(np.arange(61), np.array([0, 100e3]), EARTH)[:, 0],
        )
        < 1e-4
    )


def test_the_legendre_solution_is_exact_at_low_order_and_fails_with_noise():
    depths = np.linspace(0, EARTH.radius, 50)
    beta, exact = (
        1 - depths / EARTH.radius,
        3 / (np.arange(21) + 6) - 1 / (np.arange(21) + 2),
    )
    assert (
        relative(pratt.moment_solution(exact, 6, depths, EARTH), 3 * beta**5 - beta)
        < 1e-9
    )
    noisy = exact * (1 + 1e-6 * np.random.default_rng(0).standard_normal(21))
    assert (
        relative(pratt.moment_solution(noisy, 20, depths, EARTH), 3 * beta**5 - beta)
        > 1e3
    )
    n = np.arange(19)
    assert np.allclose(
        pratt.kernel_moments(G * EARTH.radius * (n + 1) * exact[2:], EARTH)[2:],
        exact[2:],
    )


@pytest.mark.parametrize(("noise", "limit"), [(1e-4, 0.15), (1e-2, 0.6)])
def test_the_regularised_solution_recovers_a_known_kernel(noise, limit):
    edges, degrees = np.linspace(0, 300e3, 61), np.arange(15, 181)
    truth = 0.05 * np.exp(-((((edges[1:] + edges[:-1]) / 2 - 55e3) / 25e3) ** 2) / 2)
    data = pratt.response_matrix(degrees, edges, EARTH) @ truth
    noisy = data * (1 + noise * np.random.default_rng(1).standard_normal(data.size))
    found = pratt.regularised_kernel(degrees, noisy, noise * data, edges, EARTH)
    assert relative(found, truth) < limit
    assert found.sum() == pytest.approx(truth.sum(), rel=0.02)


def test_the_criteria_and_the_regional_fit_hold_on_the_ellipsoid(bedrock):
    height = grids.to_rows(airy.equivalent_rock_height(bedrock, 2670, 1030), 360)
    model = airy.Airy(EARTH, geometry="ellipsoid")
    potential = model.rigorous_potential(height, 30e3, 120, linear=True)
    right, wrong = (
        (airy_depths(potential, height, terms=5, geometry=name)[COLUMNS] - 30)
        .abs()
        .iloc[-60:]
        .max(axis=None)
        for name in ("ellipsoid", "sphere")
    )
    assert right < 0.3 < 1 < wrong
    smoothed = harmonics.synthesise(
        harmonics.analyse(height, 120)
        * np.exp(-((0.01 * harmonics.degrees(120)) ** 2)),
        360,
    )
    layers = [
        Layer(height, 0, 2670),
        Layer(-37e3, -37e3 - model.linear_root(smoothed, 37e3), -600),
    ]
    found = vening_meinesz.fit(
        layer_potential(layers, 60, geometry="ellipsoid"),
        height,
        model,
        "gaussian",
        terms=4,
    )
    assert (found.depth, found.width) == pytest.approx((37e3, 0.01), rel=0.01)
