import numpy as np
import pyshtools
import pytest
from conftest import relative
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.problems import red_field
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Mesh

seeds = st.integers(0, 2**31)


@pytest.mark.parametrize("mesh", [Mesh.cells(4), Mesh.cells(25), Mesh.alias_free(20, 20)])
def test_synthesis_matches_pyshtools_even_on_a_grid_too_coarse_for_the_degree(mesh):
    field = red_field(20, 1, 0)
    lon, lat = np.meshgrid(mesh.longitudes, mesh.latitudes)
    truth = pyshtools.expand.MakeGridPoint(field, lat.ravel(), lon.ravel()).reshape(lon.shape)
    assert relative(harmonics.synthesise(field, mesh), truth) < 1e-13
    assert relative(harmonics.evaluate(field, lon, lat), truth) < 1e-11


@given(seeds, st.integers(1, 40), st.integers(1, 60))
def test_analysis_inverts_synthesis(seed, lmax, extra):
    field = red_field(lmax, 1, seed)
    assert relative(harmonics.analyse(harmonics.synthesise(field, lmax + extra), lmax), field) < 1e-12


def test_degree_2190_survives_a_round_trip():
    field = np.zeros((2, 2191, 2191))
    field[0, 2190, 2190], field[1, 2190, 800], field[0, 2189, 0] = 1, 2, 3
    mesh = Mesh.alias_free(2190, 2190)
    assert relative(harmonics.analyse(harmonics.synthesise(field, mesh), 2190, mesh), field) < 1e-10


def test_a_grid_too_coarse_is_not_analysed():
    with pytest.raises(ValueError, match="does not resolve degree 10"):
        harmonics.analyse(np.zeros((10, 20)), 10)


def test_powers_do_not_alias():
    field = red_field(12, 1, 3)
    cube = harmonics.analyse(harmonics.synthesise(field, 200) ** 3, 12)
    assert relative(harmonics.powers(field, 3, 12)[2], cube) < 1e-12


@given(seeds, st.integers(3, 40), st.integers(2, 50), st.floats(-400, 400), st.booleans())
def test_regridding_conserves_the_mean(seed, rows, target, origin, smooth):
    values = np.random.default_rng(seed).normal(5, 1, (rows, 2 * rows))
    mesh = Mesh.cells(rows)
    result = grids.regrid(values, mesh.longitudes + origin, mesh.latitudes, target, smooth=smooth)
    assert grids.mean(result) == pytest.approx(grids.mean(values), rel=1e-12)


def test_smooth_regridding_keeps_the_power_that_a_staircase_loses():
    field, mesh = harmonics.band(red_field(20, 1, 1), 20), Mesh.cells(45)
    means = grids.to_rows(harmonics.synthesise(field, 450), 45)
    flat, smooth = (
        relative(harmonics.analyse(grids.regrid(means, mesh.longitudes, mesh.latitudes, 450, smooth=s), 20), field)
        for s in (False, True)
    )
    assert smooth < 0.02 < 0.08 < flat


def test_a_regional_grid_across_the_date_line_fills_only_its_cells():
    result = grids.regrid(np.full((10, 20), 7.0), np.arange(170.5, 190), np.arange(0.5, 10), 180)
    lon, lat = grids.centres(180)
    assert np.array_equal(np.isfinite(result), grids.inside(lon, lat, (170, -170, 0, 10)))
    assert np.allclose(result[np.isfinite(result)], 7)


def test_sampling_crosses_the_poles_and_the_date_line():
    field = red_field(4, 1, 2)
    lon, lat = np.array([179.99, -180, 359, 12, 77]), np.array([10, -20, 0, 90, -89.9])
    assert np.allclose(
        grids.sample(harmonics.synthesise(field, 180), lon, lat), harmonics.evaluate(field, lon, lat), atol=1e-3
    )
