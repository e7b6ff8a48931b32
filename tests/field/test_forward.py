from math import comb

import harmonica
import numpy as np
import pyshtools
import pytest
import xarray as xr
from conftest import relative
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from benchmarks.problems import Interfaces, red_field, worst_degree_error
from isostasy import GravityModel, InputError, Layer, layer_potential
from isostasy.body import EARTH, MOON, G
from isostasy.field import forward, series, stripping
from isostasy.numerics import grids, harmonics


def shell_coefficient(top, bottom, polynomial, n=0):
    """Gauss quadrature of the radial integral, exact for these polynomials."""
    x, w = np.polynomial.legendre.leggauss(n // 2 + 8)
    z = (top + bottom) / 2 + (top - bottom) / 2 * x
    integral = (
        (top - bottom)
        / 2
        * np.sum(w * Polynomial(polynomial)(-z) * (1 + z / EARTH.radius) ** (n + 2))
    )
    return 4 * np.pi * G * EARTH.radius**2 / (EARTH.gm * (2 * n + 1)) * integral


@pytest.mark.parametrize(
    ("top", "bottom"),
    [(1, 0), (8e3, -2e3), (-30e3, -30.1e3), (0, -660e3), (0, -EARTH.radius + 1)],
)
def test_a_uniform_shell_has_its_closed_form_mass(top, bottom):
    potential = layer_potential([Layer(top, bottom, 2670)], 60)
    outer, inner = EARTH.radius + top, EARTH.radius + bottom
    mass = 4 / 3 * np.pi * 2670 * (top - bottom) * (outer**2 + outer * inner + inner**2)
    assert potential[0, 0, 0] == pytest.approx(G * mass / EARTH.gm, rel=1e-10)
    assert np.abs(potential[:, 1:]).max() < 1e-13 * potential[0, 0, 0]


@pytest.mark.parametrize("polynomial", [stripping.SEAWATER, (2000, 0.1, -3e-6, 2e-11)])
@pytest.mark.parametrize("as_grid", [False, True])
def test_a_shell_of_polynomial_density(polynomial, as_grid):
    bottom = np.full((8, 16), -11e3) if as_grid else -11e3
    potential = layer_potential(
        [Layer(-1e3, bottom, polynomial[0], tuple(polynomial[1:]))], 30
    )
    assert potential[0, 0, 0] == pytest.approx(
        shell_coefficient(-1e3, -11e3, polynomial), rel=1e-10
    )


def test_a_body_without_flattening_can_be_filled_to_its_centre_as_an_ellipsoid():
    ball = Layer(0, -MOON.radius + 1e-9, 3000)
    potential = layer_potential([ball], 2, geometry="ellipsoid", body=MOON)
    mass = 4 / 3 * np.pi * 3000 * MOON.radius**3
    assert potential[0, 0, 0] == pytest.approx(G * mass / MOON.gm, rel=1e-10)


def test_one_number_may_be_both_a_surface_and_a_density():
    """This shell is cut into slabs, which must clip its top but not its density."""
    zero = 0
    potential = layer_potential([Layer(zero, -4e6, zero, (1e-3,))], 2)
    assert potential[0, 0, 0] == pytest.approx(shell_coefficient(0, -4e6, (0, 1e-3)))


def test_a_deep_shell_of_lateral_density_at_every_degree():
    pattern = red_field(120, 1, 0)
    factors = np.array(
        [shell_coefficient(-5e3, -900e3, (50, 1e-4), n) for n in range(121)]
    )[:, None]
    potential = layer_potential(
        [Layer(-5e3, -900e3, 50 * pattern, (1e-4 * pattern,))], 120
    )
    assert relative(potential, pattern * factors) < 1e-10


def test_an_uneven_layer_matches_the_binomial_series_of_tenzer_and_bagherbandi():
    """Their eqs. 3-7, term by term, for a density that is quadratic in depth."""
    lmax = 6
    mesh = harmonics.Mesh.alias_free(60, lmax)
    upper_depth = 10e3 + harmonics.synthesise(red_field(4, 2e3, 1), mesh)
    lower_depth = 60e3 + harmonics.synthesise(red_field(4, 9e3, 2), mesh)
    density = 2500 + harmonics.synthesise(red_field(4, 100, 3), mesh)
    depth_terms = (5e-3, -2e-8)
    mean_density = EARTH.gm / G / (4 / 3 * np.pi * EARTH.radius**3)

    expected = np.zeros((2, lmax + 1, lmax + 1))
    for i, term in enumerate((density, *depth_terms)):
        for k in range(lmax + 3):
            power = k + 1 + i
            lower = harmonics.analyse(term * lower_depth**power, lmax, mesh)
            upper = harmonics.analyse(term * upper_depth**power, lmax, mesh)
            binomial = np.array([[comb(n + 2, k)] for n in range(lmax + 1)])
            factor = binomial * (-1) ** k / (power * EARTH.radius ** (k + 1))
            expected += factor * (lower - upper)
    expected *= 3 / ((2 * harmonics.degrees(lmax) + 1) * mean_density)

    layer = Layer(-upper_depth, -lower_depth, density, depth_terms)
    assert relative(layer_potential([layer], lmax, mesh=mesh), expected) < 1e-10


def test_real_relief_matches_pyshtools(bedrock):
    height = harmonics.analyse(bedrock, 90)
    radius = EARTH.radius + pyshtools.expand.MakeGridDH(height, lmax=359, sampling=2)
    theirs, mean = pyshtools.gravmag.CilmPlusDH(radius, 7, EARTH.gm / G, 2670, lmax=90)
    theirs = theirs * (mean / EARTH.radius) ** harmonics.degrees(90)
    ours = layer_potential([Layer(height, 0, 2670)], 90)
    assert worst_degree_error(ours[:, 1:], theirs[:, 1:]) < 1e-8


def test_the_nine_interfaces_of_crust1_match_pyshtools():
    problem = Interfaces(60)
    theirs = problem.assemble(problem.pyshtools(problem.pyshtools_inputs(), 9))
    assert (
        worst_degree_error(problem.in_pyshtools_frame(problem.ours(1e-10)), theirs)
        < 1e-8
    )


def test_blocks_match_harmonicas_tesseroids():
    generator = np.random.default_rng(4)
    top, bottom = (
        generator.uniform(0, 5e3, (6, 12)),
        generator.uniform(-60e3, -10e3, (6, 12)),
    )
    density = generator.uniform(2000, 3000, (6, 12))
    lon, lat = grids.centres(6)
    blocks = np.column_stack(
        [
            a.ravel()
            for a in (
                lon - 15,
                lon + 15,
                lat - 15,
                lat + 15,
                EARTH.radius + bottom,
                EARTH.radius + top,
            )
        ]
    )
    points = (
        generator.uniform(-180, 180, 20),
        generator.uniform(-80, 80, 20),
        np.full(20, EARTH.radius + 1e6),
    )
    theirs = (
        harmonica.tesseroid_gravity(
            points, blocks, density.ravel(), "g_z", parallel=False
        )
        * 1e-5
    )
    layer = Layer(*(grids.to_rows(field, 360) for field in (top, bottom, density)))
    ours = GravityModel(layer_potential([layer], 90)).at("disturbance", *points)
    assert np.abs(ours / theirs - 1).max() < 1e-3  # harmonica's stated accuracy


@given(st.integers(0, 2**31), st.floats(0.05, 0.95))
def test_a_layer_is_the_sum_of_its_parts_and_changes_sign_upside_down(seed, fraction):
    generator = np.random.default_rng(seed)
    top, bottom, density = (
        generator.uniform(*limits, (16, 32))
        for limits in ((-5e3, 5e3), (-70e3, -6e3), (1e3, 3e3))
    )
    middle = bottom + fraction * (top - bottom)
    whole = layer_potential([Layer(top, bottom, density, (0.01,))], 8)
    parts = layer_potential(
        [Layer(top, middle, density, (0.01,)), Layer(middle, bottom, density, (0.01,))],
        8,
    )
    assert relative(parts, whole) < 1e-10
    assert (
        relative(-layer_potential([Layer(bottom, top, density, (0.01,))], 8), whole)
        < 1e-10
    )


@given(
    st.floats(-150e3, 0), st.floats(1e3, 80e3), st.integers(2, 2190), st.integers(3, 12)
)
def test_the_series_meets_its_tolerance(lowest, span, lmax, digits):
    expansion = series.expand(lowest, lowest + span, lmax, 10.0**-digits, EARTH.radius)
    z = np.linspace(lowest, lowest + span, 101)
    kernel = np.exp((harmonics.degrees(lmax) + 2) * np.log1p(z / EARTH.radius))
    found = expansion.by_degree.T @ np.polynomial.polynomial.polyval(
        (z - expansion.centre) / expansion.half_range, expansion.by_height.T
    )
    assert np.max(np.abs(found - kernel) / kernel[:, -1:]) < 10.0**-digits


def test_refining_the_mesh_and_splitting_the_series_change_nothing(monkeypatch):
    layers = [Layer(red_field(60, 8e3, 5), -30e3, 500)]
    truth = layer_potential(layers, 60, tolerance=1e-13)
    monkeypatch.setattr(forward, "_SMALL_MESH", 0)
    monkeypatch.setattr(forward, "_MAX_MOMENT_VALUES", 40_000)
    assert relative(layer_potential(layers, 60, tolerance=1e-8), truth) < 1e-8


def test_a_data_array_is_oriented_by_its_coordinates():
    values, mesh = (
        harmonics.synthesise(red_field(8, 1e3, 1), 20),
        harmonics.Mesh.cells(20),
    )
    labelled = xr.DataArray(
        values, {"lat": mesh.latitudes, "lon": mesh.longitudes % 360}, ("lat", "lon")
    )
    turned = labelled.isel(lat=slice(None, None, -1)).T
    assert (
        relative(
            layer_potential([Layer(turned, 0, 1e3)], 8),
            layer_potential([Layer(values, 0, 1e3)], 8),
        )
        < 1e-10
    )


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (Layer(np.zeros((5, 7)), 0, 1), "shape"),
        (Layer(np.full((4, 8), np.nan), 0, 1), "NaN"),
        (Layer(1, 0, np.full((4, 8), np.nan)), "density"),
        (Layer(EARTH.radius + 1e3, EARTH.radius, 1), "heights in m"),
    ],
)
def test_bad_layers_are_refused(layer, message):
    with pytest.raises(InputError, match=message):
        layer_potential([layer], 2)
