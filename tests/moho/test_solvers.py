from typing import get_args

import numpy as np
import pytest
from conftest import relative
from scipy.integrate import quad

from benchmarks.problems import OneLayer, red_field
from isostasy import (
    ConvergenceError,
    GravityModel,
    InputError,
    Layer,
    invert_moho,
    layer_potential,
    solve_vmm,
)
from isostasy.body import EARTH, G
from isostasy.field import gravity
from isostasy.moho import (
    inversion,
    kernels,
    near_zone,
    planar,
    vmm,
    vmm_moritz,
    vmm_sjoberg,
)
from isostasy.moho.vmm_problem import Problem
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import MGAL
from isostasy.papers.sjoberg.experiments import synthetic_moho
from isostasy.pipeline import schema

PSI = np.radians([2, 5, 20, 90, 150, 179])
S = 1 - 35e3 / EARTH.radius


def rms(coefficients):
    return np.linalg.norm(coefficients)


@pytest.fixture(scope="module")
def low(crust1):
    return synthetic_moho(crust1.moho_depth * 1e3, 30)


@pytest.fixture(scope="module")
def high(crust1):
    return synthetic_moho(crust1.moho_depth * 1e3, 180)


def test_closed_kernels_match_their_series():
    n = np.arange(1, 8000)
    pairs = [
        (kernels.attraction_kernel(PSI, S), kernels.attraction_spectrum(8000, S)),
        (
            kernels.attraction_kernel(PSI, S, 1.04),
            kernels.attraction_spectrum(8000, S, 1.04),
        ),
        (kernels.hotine_kernel(PSI), kernels.hotine_spectrum(8000)),
        (kernels.modified_kernel(PSI, S), kernels.modified_spectrum(8000, S)),
        (kernels.moritz_kernel(PSI), np.r_[0, (2 * n + 1) / n] / (4 * np.pi)),
    ]
    for closed, spectrum in pairs:
        assert np.allclose(
            kernels.legendre_sum(spectrum, PSI), closed, rtol=1e-7, atol=0
        )


@pytest.mark.parametrize("psi", [1e-4, 0.003, 0.5])
def test_the_attraction_kernel_is_newtons_integral(psi):
    def attraction(r):
        return (
            r**2
            * (1 - r * np.cos(psi))
            / ((1 - r) ** 2 + 4 * r * np.sin(psi / 2) ** 2) ** 1.5
        )

    assert kernels.attraction_kernel(psi, S) == pytest.approx(
        quad(attraction, S, 1, epsrel=1e-11)[0], rel=1e-7
    )
    if psi < 0.01:
        assert EARTH.radius * kernels.planar_kernel(
            EARTH.radius * psi, 35e3
        ) == pytest.approx(kernels.attraction_kernel(psi, S), rel=0.01)


def test_the_singular_integral_multiplies_by_the_degree():
    field = red_field(25, 1, 0)
    found = near_zone.degree_operator(harmonics.synthesise(field, 180))
    assert relative(harmonics.analyse(found, 25), field * harmonics.degrees(25)) < 0.01


def test_the_normal_depth_conserves_mass(low):
    truth, normal, potential = low
    assert abs(potential[0, 0, 0]) < 1e-5 * abs(potential[:, 1]).max()
    assert 0 < truth[0, 0, 0] - normal < 50


# Each limit is the size of the first term that the method leaves out, for relief of 12 km RMS.
@pytest.mark.parametrize(
    ("method", "limit"),
    [
        ("approximate", 3000),
        ("first_order", 600),
        ("second_order", 40),
        ("second_order_iterative", 40),
        ("second_order_integral", 40),
        ("successive", 1),
        ("modified", 1),
        ("exact", 1),
    ],
)
def test_each_solver_recovers_a_known_moho(low, method, limit):
    truth, normal, potential = low
    assert (
        limit / 100
        < rms(
            solve_vmm(
                gravity.disturbance(potential, EARTH), 600, normal, method
            ).require(method)
            - truth
        )
        < limit
    )


def test_moritz_series_is_exact_up_to_degree_three_where_his_kernel_is_a_cubic():
    truth, field = red_field(3, 8e3, 0), np.zeros((2, 4, 4))
    truth[0, 0, 0] = 60e3
    ratio = 1 - harmonics.synthesise(truth, 30) / EARTH.radius
    for k in (1, 2, 3):
        field[:, k] = (
            harmonics.analyse(1 - ratio**k, 3)[:, k]
            * -4
            * np.pi
            * G
            * 600
            * EARTH.radius
            / (2 * k + 1)
        )
    assert (
        rms(
            solve_vmm(field, 600, 60e3, "moritz_series", tolerance=1e-6).coefficients
            - truth
        )
        < 1e-5
    )


@pytest.mark.parametrize(
    ("method", "limit"), [("moritz_series", 1), ("moritz_laplacian", 10)]
)
def test_moritz_solvers_invert_his_own_kernel(low, method, limit):
    truth, n = low.depth, harmonics.degrees(30)
    ratio = 1 - harmonics.synthesise(truth, 360) / EARTH.radius
    field = np.zeros_like(truth)
    for k in range(1, 31):  # eq. 8-178, without a series
        field[:, k] = harmonics.analyse(1 - ratio**k, 30)[:, k]
    field *= -4 * np.pi * G * 600 * EARTH.radius / (2 * n + 1)
    assert (
        rms(solve_vmm(field, 600, truth[0, 0, 0], method).require(method) - truth)
        < limit * 3
    )


def one_step_problem(truth):
    """Return the problem of a synthetic Moho, for solvers to stop after one step."""
    return Problem(
        gravity=harmonics.band(truth.disturbance, 1),
        density_contrast=600,
        normal_depth=truth.normal_depth,
        relaxation=0.1,
        tolerance=0,
        max_iterations=1,
        body=EARTH,
    )


def mean_with_kernel(depth, spectrum):
    """Return M{kernel(ψ, s)}, degree by degree, without a series in the depth."""
    moho_radius = 1 - harmonics.synthesise(depth, 360) / EARTH.radius
    mean = np.zeros_like(depth)
    for n in range(31):
        coefficients = harmonics.analyse(spectrum(n, moho_radius), 30)
        mean[:, n] = coefficients[:, n] / (2 * n + 1)
    return mean


def spectrum_of_k(n, moho_radius):
    return (n + 1) / (n + 3) * (1 - moho_radius ** (n + 3))


def spectrum_of_b(n, moho_radius):
    return (2 * n + 1) / (n + 3) * (1 - moho_radius ** (n + 3))


def sjobergs_f(truth):
    """Return the right side of the integral equation, from eqs. 12b and 21."""
    f = -harmonics.band(truth.disturbance, 1) / (G * 600)
    normal_radius = 1 - truth.normal_depth / EARTH.radius
    f[0, 0, 0] = 4 * np.pi * EARTH.radius / 3 * (1 - normal_radius**3)
    return f


def test_sjobergs_first_order_is_eq_50_as_printed(low):
    n = harmonics.degrees(30)
    expected = (2 - 1 / (n + 1)) * sjobergs_f(low) / (4 * np.pi)
    solution = vmm_sjoberg.solve_first_order(one_step_problem(low))
    assert relative(solution.coefficients, expected) < 1e-12


def test_the_modified_integral_of_the_true_moho_is_the_first_order_depth(low):
    integral = vmm_sjoberg.modified_integral(low.depth, EARTH)
    assert rms(integral - EARTH.radius * mean_with_kernel(low.depth, spectrum_of_b)) < 1
    assert rms(integral - vmm_sjoberg.first_order_depth(one_step_problem(low))) < 1


def test_a_successive_step_is_eq_29_with_the_original_kernel(low):
    problem = one_step_problem(low)
    start = vmm_sjoberg.solve_approximate(problem).coefficients
    integral = 4 * np.pi * EARTH.radius * mean_with_kernel(start, spectrum_of_k)
    expected = start + problem.relaxation * (sjobergs_f(low) - integral)
    assert rms(vmm_sjoberg.solve_successive(problem).coefficients - expected) < 1


def test_a_modified_step_is_eq_37_with_all_its_terms(low):
    problem = one_step_problem(low)
    start = vmm_sjoberg.first_order_depth(problem)
    tau = harmonics.synthesise(start, 360) / EARTH.radius
    level_moho_mean = (1 - (1 - tau) ** 3) / 3
    local_terms = harmonics.analyse(tau**2 - tau**3 / 3 + level_moho_mean, 30)
    integral = mean_with_kernel(start, spectrum_of_b)
    expected = start + EARTH.radius * (local_terms - integral)
    assert rms(vmm_sjoberg.solve_modified(problem).coefficients - expected) < 1


def test_the_direct_formula_is_its_integral_and_the_first_step_of_eq_53a(low):
    problem = one_step_problem(low)
    direct = vmm_sjoberg.solve_second_order(problem).coefficients
    by_quadrature = vmm_sjoberg.solve_second_order_integral(problem).coefficients
    first_step = vmm_sjoberg.solve_second_order_iterative(problem).coefficients
    assert rms(by_quadrature - direct) < 1
    assert relative(first_step, direct) < 1e-12


def test_a_step_of_moritzs_integral_formula_is_eq_8_213_in_space(low):
    problem = one_step_problem(low)
    start = vmm_moritz.first_approximation(problem)
    tau = harmonics.synthesise(start, 180) / EARTH.radius
    quadratic = (near_zone.degree_operator(tau**2) - tau**2) / 2
    cubic = near_zone._laplacian(tau**3) / 6
    nonlinear = EARTH.radius * harmonics.analyse(quadratic + cubic, 30)
    expected = start + harmonics.band(nonlinear, 1)
    assert rms(vmm_moritz.solve_laplacian(problem).coefficients - expected) < 2


def test_a_step_of_moritzs_series_is_eq_8_188(low):
    problem = one_step_problem(low)
    n = harmonics.degrees(30)[1:]
    start = vmm_moritz.first_approximation(problem)
    tau = harmonics.synthesise(start, 180) / EARTH.radius
    square = harmonics.analyse(tau**2, 30)[:, 1:]
    cube = harmonics.analyse(tau**3, 30)[:, 1:]
    a = -problem.gravity[:, 1:] / (4 * np.pi * G * 600 * EARTH.radius)
    expected = (2 * n + 1) / n * a + (n - 1) / 2 * square - (n - 1) * (n - 2) / 6 * cube
    step = vmm_moritz.solve_series(problem).coefficients
    assert relative(step[:, 1:], EARTH.radius * expected) < 1e-10


def test_the_config_offers_every_solver():
    assert tuple(vmm.SOLVERS) == get_args(schema.Vmm.model_fields["solver"].annotation)


def test_divergence_stops_and_says_so(low):
    solution = solve_vmm(
        low.disturbance, 600, low.normal_depth, "successive", relaxation=0.35
    )
    assert (solution.status, solution.converged) == ("diverged", False)
    assert solution.iterations < 10
    with pytest.raises(ConvergenceError, match="successive diverged after"):
        solution.require("successive")
    assert (
        invert_moho(low.potential, 600, low.normal_depth, max_iterations=1).status
        == "iteration_limit"
    )
    assert not invert_moho(100 * low.potential, 600, low.normal_depth).converged


def test_data_above_the_sphere_give_the_same_moho(low):
    _, normal, potential = low
    aloft = GravityModel(potential).spectrum("disturbance", EARTH.radius + 250e3)
    at_sea_level = solve_vmm(
        gravity.disturbance(potential, EARTH), 600, normal
    ).coefficients
    assert (
        relative(
            solve_vmm(aloft, 600, normal, radius=EARTH.radius + 250e3).coefficients,
            at_sea_level,
        )
        < 1e-12
    )


def test_low_degrees_can_be_cut(low):
    whole, cut = (
        solve_vmm(
            low.disturbance, 600, low.normal_depth, "first_order", min_degree=k
        ).coefficients
        for k in (0, 11)
    )
    assert not cut[:, 1:11].any()
    assert np.array_equal(cut[:, 11:], whole[:, 11:])
    assert cut[0, 0, 0] == whole[0, 0, 0]


def test_the_planar_model_is_the_planar_integral_and_inverts():
    axis = (np.arange(128) - 64) * 20e3
    distance = np.hypot(axis, axis[:, None])
    depth = 30e3 + 15e3 * np.exp(-((distance / 80e3) ** 2) / 2)
    field = planar.attraction(depth, 20e3, 600)

    def direct(offset):
        delta = np.hypot(axis - offset, axis[:, None])
        return (
            G
            * 600
            * 20e3**2
            * np.sum(1 / np.hypot(delta, depth) - 1 / np.hypot(delta, 30e3))
        )

    assert field[64, 64] - field[64, 74] == pytest.approx(
        direct(0) - direct(200e3), rel=1e-3
    )
    assert (
        np.abs(
            planar.invert(field, 20e3, 600, depth.mean(), 90e3).require("planar")
            - depth
        ).max()
        < 2
    )


def test_exact_recovers_degree_180_to_under_a_metre(high):
    truth, _, potential = high
    assert rms(invert_moho(potential, 600, truth[0, 0, 0]).require("exact") - truth) < 1


def test_exact_converges_where_shallow_relief_responds_tens_of_times_over():
    truth = red_field(90, 60e3, 1)  # degree times relief is as at degree 1800 with 3 km
    truth[0, 0, 0] = 260e3
    potential = layer_potential(
        [Layer(-truth, -260e3, 500)], 90, mesh=inversion.working_mesh(90)
    )
    assert (
        rms(invert_moho(potential, 500, 260e3, tolerance=1).require("exact") - truth)
        < 20
    )


def test_exact_with_a_lateral_contrast(low):
    truth, contrast = low.depth, red_field(10, 60, 1)
    contrast[0, 0, 0] = 450
    potential = layer_potential([Layer(-truth, -truth[0, 0, 0], contrast)], 30)
    assert (
        rms(invert_moho(potential, contrast, truth[0, 0, 0]).require("exact") - truth)
        < 1
    )
    assert (
        rms(
            invert_moho(
                potential, harmonics.synthesise(contrast, 360), truth[0, 0, 0]
            ).coefficients
            - truth
        )
        < 2
    )
    assert rms(invert_moho(potential, 450, truth[0, 0, 0]).coefficients - truth) > 500


def test_exact_is_stable_with_noise_and_the_filter_helps(high):
    truth, _, potential = high
    noise = red_field(180, 1, 2) * harmonics.degrees(180) ** 1.5
    noise *= (
        20 * MGAL / rms(noise)
    )  # white, and as large as the Earth's isostatic anomalies
    noisy = potential + noise / gravity.disturbance(np.ones((2, 181, 181)), EARTH)
    filtered = invert_moho(noisy, 600, truth[0, 0, 0], filter_degree=150).require(
        "exact"
    )
    raw = invert_moho(noisy, 600, truth[0, 0, 0])
    assert rms(filtered - truth) < 1500
    assert rms(filtered - truth) < rms(raw.coefficients - truth)


def test_the_least_depth_holds_without_disturbing_the_rest(low):
    truth, _, potential = low
    held = invert_moho(potential, 600, truth[0, 0, 0], shallowest=12e3).require("exact")
    free = harmonics.synthesise(truth, 90) > 20e3
    assert 0.1 < np.abs(harmonics.synthesise(held - truth, 90)[free]).max() < 100


@pytest.mark.parametrize("kind", ["amplitude", "curvature"])
def test_the_filter_is_that_of_pyshtools(kind):
    from pyshtools.gravmag import DownContFilterMA, DownContFilterMC

    theirs = DownContFilterMA if kind == "amplitude" else DownContFilterMC
    truth = [theirs(n, 70, EARTH.radius, EARTH.radius - 25e3) for n in range(1, 181)]
    assert np.allclose(
        inversion.continuation_filter(180, 25e3, 70, kind, EARTH)[1:, 0],
        truth,
        rtol=1e-9,
    )


def test_exact_agrees_with_ctplanet_within_its_tolerance():
    problem = OneLayer(180, 90)
    difference = harmonics.synthesise(
        problem.ours(0.01) - problem.ctplanet(delta_max=5.0), 360
    )
    assert np.abs(difference).max() < 5
    assert grids.mean(np.abs(difference)) < 0.5


@pytest.mark.parametrize("arguments", [(0.6, 30e3), (600, 30), (-600, 30e3)])
def test_wrong_units_are_refused(low, arguments):
    for solver in (invert_moho, solve_vmm):
        with pytest.raises(InputError, match="kg/m³"):
            solver(low.potential, *arguments)


@pytest.mark.parametrize(("lmax", "limit"), [(180, 1), (360, 2)])
def test_exact_recovers_a_moho_on_the_ellipsoid(high, lmax, limit):
    truth = harmonics.resize(high.depth, lmax) + harmonics.band(
        red_field(lmax, 2e3, 0), 181
    )
    potential = layer_potential(
        [Layer(-truth, -truth[0, 0, 0], 500)],
        lmax,
        tolerance=1e-7,
        geometry="ellipsoid",
    )
    assert (
        rms(
            invert_moho(potential, 500, truth[0, 0, 0], geometry="ellipsoid").require(
                "exact"
            )
            - truth
        )
        < limit
    )
    if lmax == 180:
        field = gravity.disturbance(potential, EARTH)
        right, wrong = (
            rms(
                solve_vmm(
                    field, 500, high.normal_depth, "exact", geometry=name
                ).coefficients
                - truth
            )
            for name in ("ellipsoid", "sphere")
        )
        assert right < 70 < 300 < wrong


def test_a_uniform_crust_on_the_ellipsoid_gives_a_flat_moho():
    potential = layer_potential([Layer(0, -30e3, -500)], 30, geometry="ellipsoid")
    flat, bent = (
        invert_moho(potential, 500, 30e3, geometry=name).require("exact")
        for name in ("ellipsoid", "sphere")
    )
    assert rms(flat[:, 1:]) < 0.5 < 20 < rms(bent[:, 1:])
