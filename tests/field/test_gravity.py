import boule
import numpy as np
import pyshtools
import pytest
from conftest import external, relative

import isostasy
from isostasy.body import EARTH
from isostasy.field.gravity import normal_field
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import MGAL


def test_the_normal_field_is_that_of_the_level_ellipsoid():
    lat, height = np.linspace(-90, 90, 13), np.linspace(0, 4e5, 13)
    _, geocentric, radius = boule.GRS80.geodetic_to_spherical((0 * lat, lat, height))
    truth = boule.GRS80.normal_gravitational_potential((0 * lat, lat, height))
    assert relative(normal_field(20, EARTH).at("potential", 0, geocentric, radius), truth) < 1e-13


def test_points_at_many_radii_match_pyshtools(egm2008):
    field = egm2008.disturbing()
    generator = np.random.default_rng(0)
    lon, lat = generator.uniform(-180, 180, 12), generator.uniform(-89, 89, 12)
    radius = EARTH.radius + np.array([-2e4, 0, 1, 300, 2e3, 9e3, 3e4, 2.5e5, 2.6e5, 5e5, 2e6, 3e7])
    truth = [
        -pyshtools.gravmag.MakeGravGridPoint(field.coefficients, field.gm, field.radius, *p)[0]
        for p in zip(radius, lat, lon, strict=True)
    ]
    found = field.at("disturbance", lon, lat, radius)
    assert np.allclose(found, truth, rtol=1e-9, atol=0)
    potential = field.at("potential", lon, lat, radius)
    assert np.allclose(field.at("anomaly", lon, lat, radius), found - 2 * potential / radius, rtol=1e-9, atol=0)
    assert np.allclose(field.at("geoid", lon, lat, radius), potential * radius**2 / field.gm, rtol=1e-9, atol=0)


def test_grids_and_points_agree(egm2008):
    field = egm2008.disturbing()
    assert (
        relative(field.grid("geoid", 9, EARTH.radius + 1e5), field.at("geoid", *grids.centres(9), EARTH.radius + 1e5))
        < 1e-10
    )


def test_rescaling_continues_the_field_down(egm2008):
    unscaled, rescaled = (egm2008.disturbing(name).coefficients for name in ("unscaled", "rescaled"))
    assert np.allclose(rescaled, unscaled * (6378137 / EARTH.radius) ** harmonics.degrees(360), rtol=1e-12, atol=0)
    assert egm2008.disturbing(zero_degree=False).coefficients[0, 0, 0] == 0 != unscaled[0, 0, 0]


def test_tide_conversion_gives_the_published_zero_tide_c20(egm2008):
    assert egm2008.in_tide_system("zero_tide").coefficients[0, 2, 0] == pytest.approx(-0.484169317366974e-3, abs=1e-13)


def _on_the_ellipsoid(name):
    grid = isostasy.read_grid(external(f"samples/{name}"))
    lon, lat = np.meshgrid(grid["lon"], grid["lat"])
    model = isostasy.read_gravity(external("samples/egm96.gfc.tar.gz"))
    return model, grid.values, boule.WGS84.geodetic_to_spherical((lon, lat, 0 * lat))


def test_the_potential_matches_icgem():
    model, truth, points = _on_the_ellipsoid("EGM96-potential.gdf")
    assert np.abs(model.at("potential", *points) - truth).max() < 1e-6


def test_gravitation_matches_icgem():
    model, truth, (lon, lat, radius) = _on_the_ellipsoid("EGM96-gravitation.gdf")
    centre = grids.unit_vectors(lon, lat)
    east = grids.unit_vectors(lon + 90, 0 * lat)
    square = model.at("disturbance", lon, lat, radius) ** 2
    undulations = isostasy.GravityModel(harmonics.band(model.coefficients, 1), model.gm, model.radius)
    for direction in (east, np.cross(centre, east)):
        slope, step = 0, 2e-4
        for k, weight in ((-2, 1), (-1, -8), (1, 8), (2, -1)):
            x, y, z = np.moveaxis(centre * np.cos(k * step) + direction * np.sin(k * step), -1, 0)
            moved = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
            slope = slope + weight * undulations.at("potential", *moved, radius) / (12 * step * radius)
        square[1:-1] += slope[1:-1] ** 2  # at the poles ICGEM has no horizontal components
    assert np.abs(np.sqrt(square) / MGAL - truth).max() < 1e-6
