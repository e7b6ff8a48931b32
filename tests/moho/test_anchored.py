"""The crust of other bodies, against pyshtools and ctplanet."""

from dataclasses import replace

import ctplanet
import numpy as np
import pyshtools as pysh
import pytest

from benchmarks.problems import red_field
from isostasy import MARS, MOON, InputError, Layer, layer_potential
from isostasy.body import G
from isostasy.field import planet
from isostasy.moho.anchored import Anchor, Problem
from isostasy.numerics import harmonics

DEGREE = 40


def grid(coefficients):
    return (
        pysh.SHCoeffs.from_array(coefficients)
        .expand(grid="DH2", lmax=4 * DEGREE, extend=False)
        .data
    )


def pyshtools_potential(heights, density):
    """Of the masses between the Moon's sphere and those heights."""
    mass, n = MOON.gm / G, np.arange(DEGREE + 1)[:, None]
    found, radius = pysh.gravmag.CilmPlusRhoHDH(
        MOON.radius + grid(heights), 12, mass, grid(density), lmax=DEGREE
    )
    shell = (
        4
        * np.pi
        * (MOON.radius**3 - radius**3 * (radius / MOON.radius) ** n)
        / ((2 * n + 1) * (n + 3) * mass)
    )
    return (
        found * (radius / MOON.radius) ** n - harmonics.resize(density, DEGREE) * shell
    )


@pytest.fixture(scope="module", params=[0, 80], ids=["one density", "a map"])
def moon(request):
    """A problem from a known surface and Moho, both with a degree 1, and that Moho's depth."""
    surface = red_field(DEGREE, 2500, 1)
    depth = red_field(DEGREE, 7000, 2)
    density = red_field(6, 1, 3) * request.param
    surface[0, 0, 0], depth[0, 0, 0], density[0, 0, 0] = 300, 40e3, 2550
    surface[0, 1, 1], depth[0, 1, 1] = -1000, -4000
    contrast = -density
    contrast[0, 0, 0] += 3220
    potential = pyshtools_potential(surface, density) + pyshtools_potential(
        -depth, contrast
    )
    top = harmonics.synthesise(surface, 360)
    crust = harmonics.synthesise(density, 720) if request.param else 2550.0
    bouguer = potential - layer_potential([Layer(top, 0, density)], DEGREE, body=MOON)
    return (
        Problem(
            MOON,
            bouguer,
            top,
            crust,
            3220,
            {"a": (-23, -3), "b": (100, 50)},
            tolerance=0.01,
        ),
        surface,
        depth,
    )


def test_a_closed_loop_recovers_the_moho_to_a_metre(moon):
    problem, _, depth = moon
    error = harmonics.synthesise(
        problem.solve(Anchor("mean", 40.3e3), 0).require("it") - depth, 180
    )
    assert np.abs(error).max() < 1


def test_the_stored_thicknesses_are_in_km(moon):
    problem, _, depth = moon
    stored = problem.result(depth, 90)
    assert stored.thickness_km["mean"] == pytest.approx(40.3, abs=0.31)
    assert stored.thickness_km["greatest"] == pytest.approx(
        stored.crustal_thickness.max(), rel=0.02
    )


@pytest.mark.parametrize("kind", ["least", "stations"])
def test_any_anchor_finds_the_same_moho(moon, kind):
    problem, surface, depth = moon
    crust = pysh.SHCoeffs.from_array(surface + depth)
    known = (
        crust.expand(lmax=719).data.min()
        if kind == "least"
        else np.mean(crust.expand(lon=[-23, 100], lat=[-3, 50]))
    )
    found = problem.solve(Anchor(kind, known), 55e3).require("it")
    assert found[0, 0, 0] == pytest.approx(40e3, abs=30 if kind == "least" else 2)
    assert (
        replace(problem, max_iterations=2).solve(Anchor(kind, known), 55e3).status
        == "iteration_limit"
    )


def test_the_core_of_a_fluid_planet_has_ctplanets_shape():
    """Slow rotation, so that terms of second order do not count."""
    body, core, density = replace(MARS, rotation=MARS.rotation / 10), 1830e3, 6000
    mantle = (3 * body.gm / (4 * np.pi * G) - density * core**3) / (
        body.radius**3 - core**3
    )
    radii = np.array([0, core, body.radius])
    shapes, field, _ = ctplanet.HydrostaticShape(
        radii, [density, mantle, 0], body.rotation, body.gm, body.radius
    )
    relief = shapes[1].coeffs[0, 2, 0]
    truth = (
        4
        * np.pi
        * G
        * (density - mantle)
        * core**2
        * relief
        * (core / body.radius) ** 2
        / (5 * body.gm)
    )
    assert planet.core_potential(field.coeffs, core, density, body)[
        0, 2, 0
    ] == pytest.approx(truth, rel=1e-3)
    with pytest.raises(InputError, match="does not fit"):
        planet.core_potential(field.coeffs, core, 3000, body)


def test_uncompensated_relief_shows_its_density():
    surface, density = red_field(DEGREE, 2500, 1), np.array([[[2400.0]], [[0]]])
    table = planet.effective_density(
        pyshtools_potential(surface, density),
        harmonics.synthesise(surface, 360),
        20,
        MOON,
    )
    assert planet.bulk_density(table) == pytest.approx((2400, 0), abs=0.01)
    assert table.query("used")["degree"].tolist() == list(range(20, 41))
