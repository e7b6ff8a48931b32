"""The elastic shell, the three kinds of compensation, and the recovery of an elastic thickness."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import eval_legendre, kei

from benchmarks import plates
from isostasy import EARTH, MOON, Layer, layer_potential
from isostasy.compensation.elastic_thickness import LIMITS
from isostasy.compensation.isostatic import Compensation, column_mass
from isostasy.compensation.shell import Shell
from isostasy.field.forward import sheet_factor
from isostasy.numerics import grids, harmonics

YOUNG, POISSON = 70e9, 0.25


def test_an_even_pressure_deflects_the_shell_as_it_does_a_balloon():
    """w = p R² (1 - ν) / (2 E T), whatever the rigidity."""
    pressure, thickness = 1e6, 40e3
    deflection = (
        pressure / MOON.gravity / Shell(MOON, thickness, YOUNG).stiffness(np.array(0))
    )
    assert deflection == pytest.approx(
        pressure * MOON.radius**2 * (1 - POISSON) / (2 * YOUNG * thickness)
    )


def test_the_share_of_compensation_is_that_of_turcottes_closed_form():
    """Turcotte et al. (1981), without the geoid's part. Their bending term lacks one of Beuthe's, 4 n (n+1)."""
    n, thickness, contrast = np.arange(2, 200), 60e3, 600
    tau = YOUNG * thickness / (MOON.radius**2 * MOON.gravity * contrast)
    sigma = tau / (12 * (1 - POISSON**2)) * (thickness / MOON.radius) ** 2
    wave = n * (n + 1.0)
    closed = (wave - 1 + POISSON) / (
        sigma * (wave**3 - 4 * wave**2) + tau * (wave - 2) + wave - 1 + POISSON
    )
    share = Shell(MOON, thickness, YOUNG).compensated_share(n, contrast)
    assert share == pytest.approx(closed, rel=1e-3)
    assert (
        share[0] < 0.6
    )  # at degree 2 the membrane bears it; a flat plate would bear next to nothing


def test_a_point_load_deflects_the_shell_as_it_does_a_flat_plate():
    """Hertz's solution, w = -P l² / (2π D) kei(r / l), which is also the one that gFlex sums."""
    thickness, contrast, mass, n = 20e3, 3300, 1e17, np.arange(8000)
    distance = np.array([0.0, 30e3, 60e3, 120e3, 200e3])
    by_degree = mass * (2 * n + 1) / (4 * np.pi * EARTH.radius**2) / contrast
    by_degree *= Shell(EARTH, thickness, YOUNG).compensated_share(n, contrast)
    found = by_degree @ eval_legendre(n[:, None], np.cos(distance / EARTH.radius))
    rigidity = YOUNG * thickness**3 / (12 * (1 - POISSON**2))
    length = (rigidity / (contrast * EARTH.gravity)) ** 0.25
    flat = (
        -mass
        * EARTH.gravity
        * length**2
        / (2 * np.pi * rigidity)
        * kei(distance / length)
    )
    assert found == pytest.approx(flat, abs=0.003 * flat[0])


@pytest.fixture(scope="module")
def island():
    lon, lat = grids.centres(90)
    height = 5e3 * np.exp(-(lon**2 + (lat - 20) ** 2) / 200) - 1e3
    rock = [Layer(height, 0, 2670.0)]
    return (
        height,
        layer_potential(rock, 30),
        Compensation(EARTH, "sphere", 30, column_mass(rock, EARTH), 30e3, 600),
    )


def test_each_compensation_has_the_mass_of_the_relief(island):
    height, relief, compensation = island
    for found in (
        compensation.airy(),
        compensation.pratt(100e3, height),
        compensation.flexure(Shell(EARTH, 8e4, YOUNG)),
    ):
        assert found[0, 0, 0] == pytest.approx(-relief[0, 0, 0], rel=1e-5)


def test_a_shell_without_thickness_is_airys_model(island):
    *_, compensation = island
    np.testing.assert_array_equal(
        compensation.flexure(Shell(EARTH, 0, YOUNG)), compensation.airy()
    )


def test_a_small_load_has_the_linear_response_of_each_model(island):
    small = replace(island[2], load=island[2].load / 1000)
    n, shell = harmonics.degrees(30), Shell(EARTH, 80e3, YOUNG)
    sheet = -harmonics.analyse(small.load, 30) * sheet_factor(30, EARTH)
    moho, base = 1 - 30e3 / EARTH.radius, 1 - 100e3 / EARTH.radius
    responses = {
        "airy": (small.airy(), moho**n),
        "flexure": (small.flexure(shell), moho**n * shell.compensated_share(n, 600)),
        "pratt": (
            small.pratt(100e3, 0 * small.load),
            3 / (n + 3) * (1 - base ** (n + 3)) / (1 - base**3),
        ),
    }
    for name, (found, response) in responses.items():
        assert found == pytest.approx(
            sheet * response, abs=1e-4 * np.abs(sheet).max()
        ), name


@pytest.mark.parametrize(
    ("thickness_km", "ratio", "water"), [(10, 1, 0), (30, 1.5, 1030), (80, 0.7, 0)]
)
def test_a_uniform_plate_is_recovered_within_its_bounds(thickness_km, ratio, water):
    """The seeds are not those of the benchmark, on which the bounds were calibrated."""
    masses = plates.flexed(
        *plates.random_loads(100 + thickness_km, 180, ratio), thickness_km * 1e3, water
    )
    found = plates.recovered(*masses, water, rows=45)
    scores = plates.scores(found, thickness_km)
    assert scores["median_error"] < 0.1
    assert 0.8 < scores["coverage"] < 0.98
    assert scores["load_ratio"] == pytest.approx(ratio, rel=0.25)
    if thickness_km == 10:
        assert grids.mean(found.limit == LIMITS.index("too thin for the degree")) > 0.9
    else:
        assert scores["reliable"] > 0.8


def test_a_planet_with_a_thin_and_a_thick_half_shows_both():
    loads = plates.random_loads(200, 180, 1)
    thin, thick = (plates.flexed(*loads, thickness) for thickness in (25e3, 80e3))
    found = plates.recovered(
        *map(plates.halves, thin, thick), rows=45
    ).elastic_thickness
    lon, lat = grids.centres(45)
    eastward = np.cos(np.radians(lat)) * np.sin(np.radians(lon))
    assert np.median(found[eastward < -0.4]) == pytest.approx(25, rel=0.1)
    assert np.median(found[eastward > 0.4]) == pytest.approx(80, rel=0.1)


def test_a_relief_that_is_eroded_flat_is_flagged():
    relief, moho = plates.flexed(*plates.random_loads(300, 180, 1), 30e3)
    hidden = plates.random_loads(301, 180, 1)[1]
    found = plates.recovered(relief / 10, moho / 10 + hidden / 10, rows=45)
    assert np.median(found.elastic_thickness) > 45
    assert grids.mean(found.reliable) < 0.05


def test_a_plate_beyond_the_trials_is_flagged():
    found = plates.recovered(
        *plates.flexed(*plates.random_loads(400, 90, 1), 500e3), rows=45
    )
    assert grids.mean(found.limit == LIMITS.index("too thick for the window")) > 0.9
