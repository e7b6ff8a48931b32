import boule
import numpy as np
import pyshtools
import pytest
from conftest import relative

from isostasy.body import EARTH
from isostasy.field.gravity import normal_field
from isostasy.numerics import grids, harmonics


def test_the_normal_field_is_that_of_the_level_ellipsoid():
    lat, height = np.linspace(-90, 90, 13), np.linspace(0, 4e5, 13)
    _, geocentric, radius = boule.GRS80.geodetic_to_spherical((0 * lat, lat, height))
    truth = boule.GRS80.normal_gravitational_potential((0 * lat, lat, height))
    assert (
        relative(normal_field(20, EARTH).at("potential", 0, geocentric, radius), truth)
        < 1e-13
    )


def test_points_at_many_radii_match_pyshtools(egm2008):
    field = egm2008.disturbing()
    generator = np.random.default_rng(0)
    lon, lat = generator.uniform(-180, 180, 12), generator.uniform(-89, 89, 12)
    radius = EARTH.radius + np.array(
        [-2e4, 0, 1, 300, 2e3, 9e3, 3e4, 2.5e5, 2.6e5, 5e5, 2e6, 3e7]
    )
    truth = [
        -pyshtools.gravmag.MakeGravGridPoint(
            field.coefficients, field.gm, field.radius, *p
        )[0]
        for p in zip(radius, lat, lon, strict=True)
    ]
    found = field.at("disturbance", lon, lat, radius)
    assert np.allclose(found, truth, rtol=1e-9, atol=0)
    potential = field.at("potential", lon, lat, radius)
    assert np.allclose(
        field.at("anomaly", lon, lat, radius),
        found - 2 * potential / radius,
        rtol=1e-9,
        atol=0,
    )
    assert np.allclose(
        field.at("geoid", lon, lat, radius),
        potential * radius**2 / field.gm,
        rtol=1e-9,
        atol=0,
    )


def test_grids_and_points_agree(egm2008):
    field = egm2008.disturbing()
    assert (
        relative(
            field.grid("geoid", 9, EARTH.radius + 1e5),
            field.at("geoid", *grids.centres(9), EARTH.radius + 1e5),
        )
        < 1e-10
    )


def test_rescaling_continues_the_field_down(egm2008):
    unscaled, rescaled = (
        egm2008.disturbing(name).coefficients for name in ("unscaled", "rescaled")
    )
    assert np.allclose(
        rescaled,
        unscaled * (6378137 / EARTH.radius) ** harmonics.degrees(360),
        rtol=1e-12,
        atol=0,
    )
    assert (
        egm2008.disturbing(zero_degree=False).coefficients[0, 0, 0]
        == 0
        != unscaled[0, 0, 0]
    )


def test_tide_conversion_gives_the_published_zero_tide_c20(egm2008):
    assert egm2008.in_tide_system("zero_tide").coefficients[0, 2, 0] == pytest.approx(
        -0.484169317366974e-3, abs=1e-13
    )
