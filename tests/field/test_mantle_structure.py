import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfc

from isostasy import EARTH, Layer
from isostasy.body import G
from isostasy.field import mantle
from isostasy.field.relief import Relief
from isostasy.numerics import grids

PLATE = 110e3


def plate_density(z, myr):
    """The anomaly at a depth in the plate, by the method of images, with the constants of docs/methods.md."""
    length, k = 2 * np.sqrt(0.8e-6 * myr * 3.15576e13), np.arange(20)
    cooled = np.sum(
        erfc((2 * k * PLATE + z) / length) - erfc((2 * (k + 1) * PLATE - z) / length)
    )
    return -mantle.DENSITY * 3e-5 * 1330 * (1 - cooled - z / PLATE)


def shell(upper, lower):
    """C00 of 1 kg/m³ between two depths."""
    return (
        G
        / EARTH.gm
        * 4
        / 3
        * np.pi
        * ((EARTH.radius - upper) ** 3 - (EARTH.radius - lower) ** 3)
    )


def mantle_of(age, surface, ice, own=(), base=None):
    cells = np.zeros((mantle.ROWS, 2 * mantle.ROWS))
    given = mantle.MantleData(
        cells + age,
        None if base is None else cells + base,
        [Layer(-80e3, -90e3, 2)],
        own,
    )
    return mantle.compute_potentials(
        given,
        Relief(cells + surface, cells + ice, cells, 4, 4),
        PLATE,
        4,
        "sphere",
        EARTH,
    )


@pytest.mark.parametrize("myr", [1.0, 20.0, 150.0])
def test_each_sublayer_has_the_mean_density_of_the_heat_equation(myr):
    layers = mantle.plate_layers(np.array([[myr]]), PLATE)
    floor = layers[0].top
    assert -6e3 < floor < -2.5e3
    assert layers[-1].bottom == pytest.approx(floor - PLATE)
    for layer in layers:
        mass = quad(plate_density, floor - layer.top, floor - layer.bottom, (myr,))[0]
        assert layer.density[0, 0] == pytest.approx(
            mass / (layer.top - layer.bottom), rel=1e-6
        )


def test_an_ocean_world_has_only_the_mass_of_its_plate():
    found = mantle_of(30, -500, 0)
    mass = quad(
        lambda z: plate_density(z, 30) * 4 * np.pi * (EARTH.radius - 4e3 - z) ** 2,
        0,
        PLATE,
    )[0]
    assert found.cooling[0, 0, 0] == pytest.approx(G * mass / EARTH.gm, rel=1e-3)
    assert not (
        found.lithosphere.any() or found.own_layers.any() or found.continent.any()
    )


def test_a_continental_world_has_only_lithosphere_and_the_users_layers():
    found = mantle_of(np.nan, 800, 1000, [Layer(-200e3, -300e3, -7)])
    assert found.lithosphere[0, 0, 0] == pytest.approx(shell(40e3, 150e3), rel=1e-6)
    assert found.own_layers[0, 0, 0] == pytest.approx(
        -7 * shell(200e3, 300e3), rel=1e-6
    )
    assert not found.cooling.any()
    assert (found.continent == 1).all()
    assert (found.bedrock == -200).all()


@pytest.mark.parametrize(("base", "bottom"), [(220e3, 220e3), (25e3, 40e3)])
def test_a_keel_reaches_from_40_km_to_the_measured_base_and_only_under_continents(
    base, bottom
):
    land, sea = (mantle_of(age, 0, 0, base=base) for age in (np.nan, 50))
    assert land.lithosphere[0, 0, 0] == pytest.approx(
        shell(40e3, bottom), rel=1e-6, abs=1e-18
    )
    assert not sea.lithosphere.any()
    assert sea.tomography[0, 0, 0] == pytest.approx(2 * shell(80e3, 90e3), rel=1e-6)


def test_continent_is_discounted_with_water_depth_down_to_three_kilometres():
    age, surface = (
        np.array([*[np.nan] * 5, 50]),
        np.array([2e3, 0, -750, -3e3, -5e3, 100]),
    )
    assert mantle.continent_fraction(age, surface) == pytest.approx(
        [1, 1, 0.75, 0, 0, 0]
    )


def test_the_lithosphere_fades_towards_a_margin_and_does_not_reach_under_the_ocean():
    lat = grids.centres(360)[1]
    lat, density = lat[:, 0], mantle.lithosphere_layer(1.0 * (lat > 0)).density[:, 0]
    assert density[lat > 20] == pytest.approx(1, abs=0.005)
    assert 1 - 1 / np.e < np.interp(6, lat, density) < 0.75
    assert density[lat < -2] == pytest.approx(0, abs=0.005)


def test_the_taper_is_gaussian():
    assert mantle.low_degree_share(20, "taper", 10, 0.5)[[0, 20], 0] == pytest.approx(
        [0.5, 0.5 * np.exp(-4)]
    )
