from dataclasses import fields
from math import comb

import numpy as np
import pytest
from conftest import relative

from isostasy import EARTH, InputError, Layer, layer_potential
from isostasy.body import G
from isostasy.field import stripping
from isostasy.field.crust import Crust
from isostasy.field.relief import Cover, Relief
from isostasy.numerics import grids

ROCK, ICE, WATER = 2700.0, 900.0, 1000.0
LMAX, SHAPE = 6, (12, 24)


def random_crust(seed, rows=12):
    generator = np.random.default_rng(seed)
    tops = -np.cumsum(generator.uniform(500, 4e3, (9, rows, 2 * rows)), axis=0)
    return Crust(tops, generator.uniform(1800, 3200, tops.shape))


def corrections(surface=0.0, ice=0.0, water=WATER, crust2_rows=12, resolved=LMAX):
    relief = Relief(
        np.zeros(SHAPE) + surface,
        np.zeros(SHAPE) + ice,
        np.ones(SHAPE),
        resolved,
        resolved,
    )
    crusts = random_crust(1), random_crust(2, crust2_rows)
    return stripping.compute_potentials(
        relief,
        *crusts,
        stripping.Densities(ROCK, ICE, water),
        LMAX,
        1e-11,
        "sphere",
        EARTH,
    )


def shell(top, bottom):
    """C00 of a shell of 1 kg/m³."""
    return (
        G
        / EARTH.gm
        * 4
        / 3
        * np.pi
        * ((EARTH.radius + top) ** 3 - (EARTH.radius + bottom) ** 3)
    )


def test_relief_sea_and_ice_plus_their_corrections_are_rock_up_to_sea_level():
    generator = np.random.default_rng(0)
    surface = generator.uniform(-6e3, 4e3, SHAPE)
    ice = generator.uniform(0, 3e3, SHAPE) * (surface > 0)
    sea = Layer(np.where(surface < 0, 0, surface), surface, WATER)
    earth = layer_potential(
        [sea, Layer(surface, surface - ice, ICE), Layer(surface - ice, -10e3, ROCK)],
        LMAX,
    )
    stripped = (
        earth
        + corrections(surface, ice)
        .select(stripping.Switches(True, True, True, "none"))
        .total
    )
    assert stripped[0, 0, 0] == pytest.approx(ROCK * shell(0, -10e3), rel=1e-9)
    assert np.abs(stripped[:, 1:]).max() < 1e-8 * np.abs(earth[:, 1:]).max()


def test_each_surface_correction_has_the_mass_of_its_own_layer():
    land, sea = corrections(2e3, 500), corrections(-4e3)
    masses = [
        getattr(world, name)[0, 0, 0]
        for world in (land, sea)
        for name in ("topography", "bathymetry", "ice")
    ]
    truth = [
        -ROCK * shell(2e3, 0),
        0,
        (ROCK - ICE) * shell(2e3, 1500),
        0,
        (ROCK - WATER) * shell(0, -4e3),
        0,
    ]
    assert masses == pytest.approx(truth, rel=1e-9, abs=1e-15)


def test_seawater_is_compressed_by_its_own_weight_and_stiffens_with_depth():
    top, middle, deep = (
        ROCK - corrections(-d, water=None).bathymetry[0, 0, 0] / shell(0, -d)
        for d in (1, 2e3, 10e3)
    )
    assert top == pytest.approx(1028, abs=0.5)
    bulk_modulus = 2.15e9  # Pa, of cold seawater
    assert middle - top == pytest.approx(
        top**2 * EARTH.gravity * 1e3 / bulk_modulus, rel=0.03
    )
    assert 0.95 < (deep - top) / (5 * (middle - top)) < 0.99


@pytest.mark.parametrize("model", [1, 2])
@pytest.mark.parametrize(
    ("part", "first", "last"), [("soft", 2, 2), ("hard", 3, 4), ("crystalline", 5, 7)]
)
def test_crustal_layers_plus_their_correction_are_uniform_rock(
    model, part, first, last
):
    crust = random_crust(model)
    real = [
        Layer(crust.tops[i], crust.tops[i + 1], crust.densities[i])
        for i in range(first, last + 1)
    ]
    uniform = layer_potential(
        [Layer(crust.tops[first], crust.tops[last + 1], ROCK)], LMAX
    )
    assert (
        relative(
            layer_potential(real, LMAX)
            + getattr(corrections(), f"crust{model}_{part}"),
            uniform,
        )
        < 1e-9
    )


def degree_zero_of_eq_3(upper_depth, lower_depth, density_terms):
    """V00 from Tenzer and Bagherbandi's eqs. 3-5, for a layer between level bounds."""
    mean_density = EARTH.gm / G / (4 / 3 * np.pi * EARTH.radius**3)
    total = 0.0
    for i, term in enumerate(density_terms):
        for k in range(3):
            power = k + 1 + i
            bounds = term * (lower_depth**power - upper_depth**power)
            total += comb(2, k) * (-1) ** k * bounds / (power * EARTH.radius ** (k + 1))
    return 3 / mean_density * total


PAPER_DENSITIES = stripping.Densities(crust=2670, ice=917, water=None)
LEVEL_COVER = Cover(
    top=2e3, ice_top=2e3, ice_bottom=500.0, water_top=0.0, water_bottom=-4e3
)
LEVEL_CRUST = Crust(tops=-1e3 * np.arange(9), densities=2000 + 100.0 * np.arange(9))


@pytest.mark.parametrize(
    ("correction", "masses", "expected_layers"),
    [
        (stripping.topography_correction, LEVEL_COVER, [(-2e3, 0, [-2670])]),
        (
            stripping.bathymetry_correction,
            LEVEL_COVER,
            [(0, 4e3, [1642.09, -0.00637 * 0.7595, 0.00637 * 4.3984e-6])],
        ),
        (stripping.ice_correction, LEVEL_COVER, [(-2e3, -500, [1753])]),
        (stripping.soft_sediment_correction, LEVEL_CRUST, [(2e3, 3e3, [470])]),
        (
            stripping.hard_sediment_correction,
            LEVEL_CRUST,
            [(3e3, 4e3, [370]), (4e3, 5e3, [270])],
        ),
        (
            stripping.crystalline_crust_correction,
            LEVEL_CRUST,
            [(5e3, 6e3, [170]), (6e3, 7e3, [70]), (7e3, 8e3, [-30])],
        ),
    ],
)
def test_each_correction_follows_the_papers_equations(
    correction, masses, expected_layers
):
    potential = layer_potential(correction(masses, PAPER_DENSITIES), 0)
    expected = sum(degree_zero_of_eq_3(*layer) for layer in expected_layers)
    assert potential[0, 0, 0] == pytest.approx(expected, rel=1e-9, abs=0)


def test_no_correction_goes_beyond_the_degree_of_its_source():
    soft = corrections(crust2_rows=4).crust2_soft
    assert soft[:, 4].any()
    assert not soft[:, 5:].any()
    with pytest.raises(InputError, match="above 5"):
        corrections(resolved=5)


def test_switches_pick_their_corrections():
    one_bit_each = stripping.Potentials(
        *(np.full((2, 1, 1), 2.0**i) for i in range(len(fields(stripping.Potentials))))
    )
    for switches, total in [
        ((True, False, False, "none"), 1),
        ((False, True, False, "crust1"), 2 + 8 + 16),
        ((False, False, True, "crust2"), 4 + 64 + 128),
    ]:
        assert (one_bit_each.select(stripping.Switches(*switches)).total == total).all()


def test_the_maps_of_a_zonal_field():
    potential = np.zeros((2, 4, 4))
    potential[0, 3, 0] = 1e-6
    found = stripping.correction_maps(
        potential,
        stripping.Corrections(*(k * potential for k in (2, 3, 5, 7))),
        6,
        EARTH,
    )
    sine = np.sin(np.radians(grids.centres(6)[1]))
    shape = 1e-6 * np.sqrt(7) * (5 * sine**3 - 3 * sine) / 2
    mgal = 1e5 * EARTH.gm / EARTH.radius**2 * shape
    for name, k in {
        "disturbance": 1,
        "topography": 2,
        "bathymetry": 3,
        "ice": 5,
        "sediments": 7,
        "refined": 18,
    }.items():
        assert relative(getattr(found, name), 4 * k * mgal) < 1e-12
    assert relative(found.anomaly, 2 * mgal) < 1e-12
    assert relative(found.geoid, EARTH.radius * shape) < 1e-12


def test_the_thicknesses_of_a_crustal_column():
    crust = Crust(
        np.array([3e3, 3e3, 1e3, 500, -500, -2e3, -12e3, -25e3, -38e3]), np.zeros(9)
    )
    assert (crust.ice_thickness, crust.sediment_thickness, crust.moho_depth) == (
        2e3,
        3e3,
        38,
    )


def test_a_dry_body_has_no_ice_and_no_sea():
    heights = np.linspace(-3e3, 3e3, 288).reshape(SHAPE)
    relief = Relief.dry(EARTH.radius + heights, LMAX, EARTH, from_grid=False)
    assert relief.surface == pytest.approx(heights)
    assert not (relief.ice_thickness.any() or relief.marine.any())
