"""Slabs and prisms of residual terrain, against closed forms and Harmonica."""

import harmonica
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isostasy.body import EARTH, G
from isostasy.numerics.units import MGAL
from isostasy.reduction import terrain
from isostasy.reduction.dem import Dem
from isostasy.reduction.ground import Densities, Ground, open_sea
from isostasy.reduction.models import SmoothedRelief
from isostasy.reduction.stations import Stations

DENSITIES = Densities(rock=2670, water=1030, ice=917)
PLATE = 2 * np.pi * G / MGAL  # mGal for each kg/m²
SEA_LEVEL = open_sea(np.zeros(1))


def column(*heights):
    return Ground(*np.array(heights, float)[:, None])


def level_world(*heights):
    return Ground(*(np.full((18, 36), float(height)) for height in heights))


def dem_of(heights, lon, lat, relief=(0, 0, 0), is_sea=False, is_bedrock=False):
    marine = np.full((18, 36), float(is_sea))
    return Dem(heights, lon, lat, is_bedrock, level_world(*relief), marine)


def prisms(dem, lon, lat, height, smoothed_height, ground=None):
    """In mGal at one station, above smoothed land that is level."""
    series = np.zeros((2, 3, 3))
    series[0, 0, 0] = smoothed_height
    values = np.array([lon, lat, height, 9.8, np.nan, np.nan], float)[:, None]
    attraction = terrain.prisms(
        Stations(*values),
        ground or column(height, height, height),
        dem,
        SmoothedRelief(Ground(series, series, series)),
        DENSITIES,
        EARTH,
        progress=lambda count: None,
    )
    return attraction.item() / MGAL


@given(st.floats(-9000, 8000))
def test_the_plate_is_harmonicas_on_land_and_at_sea(height):
    top = max(height, 0.0)
    plate = terrain.slab(
        column(height, top, top), SEA_LEVEL, np.array([top]), DENSITIES
    )
    expected = harmonica.bouguer_correction(np.array([height]), 2670, 1030)
    assert plate / MGAL == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("surfaces", "height", "mass"),
    [
        ((500, 500, 3000), 3000, 2670 * 500 + 917 * 2500),  # on an ice sheet
        ((-800, -450, 50), 50, -2670 * 800 + 1030 * 350 + 917 * 500),  # on a shelf
        ((-400, -400, -400), -400, -2670 * 400),  # in a dry depression
        ((-300, 0, 0), -300, -(2670 + 1030) * 300),  # on the sea floor
        ((700, 700, 700), 4000, 2670 * 700),  # in the air
    ],
)
def test_the_plate_has_the_textbook_mass(surfaces, height, mass):
    plate = terrain.slab(
        column(*surfaces), SEA_LEVEL, np.array([height * 1.0]), DENSITIES
    )
    assert plate / MGAL == pytest.approx(PLATE * mass)


@pytest.mark.parametrize("smoothed_height", [600, 1400])
@pytest.mark.parametrize(("lon", "lat"), [(10, 45), (179.9, -30), (0, -90)])
def test_level_prisms_make_the_slab_above_and_below_the_smoothed_relief(
    lon, lat, smoothed_height
):
    """Below it, the harmonic correction must turn the prisms' pull round."""
    axes = np.arange(-179.5, 180), np.arange(-89.5, 90)
    dem = dem_of(np.full((180, 360), 1000.0), *axes)
    found = prisms(dem, lon, lat, 1000, smoothed_height)
    assert found == pytest.approx(PLATE * 2670 * (1000 - smoothed_height), rel=0.012)


@pytest.mark.parametrize("lat", [0.0, 60.0])
def test_the_summit_of_a_cone_has_its_closed_form(lat):
    """2πGρh (1 − sin α), for the slope α. The slab misses it by the sine."""
    height, radius = 2000.0, 6000.0
    offsets = np.linspace(-0.15, 0.15, 601)
    lon_grid, lat_grid = np.meshgrid(20 + offsets, lat + offsets / 2)
    centre = np.full_like(lon_grid, 20), np.full_like(lon_grid, lat)
    _, _, distance = pyproj.Geod(ellps="GRS80").inv(*centre, lon_grid, lat_grid)
    cone = height * np.maximum(1 - distance / radius, 0)

    found = prisms(dem_of(cone, 20 + offsets, lat + offsets / 2), 20, lat, height, 0)
    expected = PLATE * 2670 * height * (1 - height / np.hypot(height, radius))
    assert found == pytest.approx(expected, abs=0.5)


def test_a_coarse_dem_is_bent_through_the_station():
    """A station 50 m above a level DEM of 0.1° stands on a low, wide hill."""
    axis = np.arange(-2, 2, 0.1)
    dem = dem_of(np.zeros((40, 40)), axis, axis)
    assert prisms(dem, 0, 0, 50, 0) == pytest.approx(PLATE * 2670 * 50, rel=0.02)


def test_a_station_off_the_dem_or_in_its_gap_gets_no_prisms():
    axis = np.arange(-2, 2, 0.1)
    heights = np.full((40, 40), 100.0)
    heights[28:33, 28:33] = np.nan
    dem = dem_of(heights, axis, axis)
    assert np.isnan([prisms(dem, 5, 0, 100, 0), prisms(dem, 1, 1, 100, 0)]).all()
    assert prisms(dem, 0.6, 1, 100, 0) == pytest.approx(PLATE * 2670 * 100, rel=0.01)


@pytest.mark.parametrize(
    ("height", "world", "expected"),
    [
        (-50, {}, (-50, -50, -50)),
        (-50, {"is_sea": True}, (-50, 0, 0)),
        (2100, {"relief": (300, 300, 2000)}, (300, 300, 2100)),
        (100, {"relief": (300, 300, 2000), "is_bedrock": True}, (100, 100, 2000)),
    ],
)
def test_the_run_adds_its_sea_and_ice_to_a_dem(height, world, expected):
    axis = np.arange(3.0)
    dem = dem_of(np.full((3, 3), float(height)), axis, axis, **world)
    assert np.ravel(dem.ground(np.ones(1), np.ones(1))) == pytest.approx(expected)


def test_a_dem_changes_a_cell_by_the_share_that_it_covers():
    """The cell spans 0° to 10° on both axes, and the DEM its western fifth."""
    dem = dem_of(np.full((10, 2), 600.0), np.array([0.5, 1.5]), np.arange(0.5, 10))
    overlaid = dem.lay_over(level_world(100, 100, 100))
    expected = np.full((18, 36), 100.0)
    expected[9, 18] = 200
    assert overlaid.bed == pytest.approx(expected)
