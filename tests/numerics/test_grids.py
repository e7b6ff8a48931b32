import numpy as np
import pytest
from conftest import relative
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.problems import red_field
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Mesh

seeds = st.integers(0, 2**31)


@given(
    seeds, st.integers(3, 40), st.integers(2, 50), st.floats(-400, 400), st.booleans()
)
def test_regridding_conserves_the_mean(seed, rows, target, origin, smooth):
    values = np.random.default_rng(seed).normal(5, 1, (rows, 2 * rows))
    mesh = Mesh.cells(rows)
    result = grids.regrid(
        values, mesh.longitudes + origin, mesh.latitudes, target, smooth=smooth
    )
    assert grids.mean(result) == pytest.approx(grids.mean(values), rel=1e-12)


def test_smooth_regridding_keeps_the_power_that_a_staircase_loses():
    field, mesh = harmonics.band(red_field(20, 1, 1), 20), Mesh.cells(45)
    means = grids.to_rows(harmonics.synthesise(field, 450), 45)
    flat, smooth = (
        relative(
            harmonics.analyse(
                grids.regrid(means, mesh.longitudes, mesh.latitudes, 450, smooth=s), 20
            ),
            field,
        )
        for s in (False, True)
    )
    assert smooth < 0.02 < 0.08 < flat


def test_a_regional_grid_across_the_date_line_fills_only_its_cells():
    result = grids.regrid(
        np.full((10, 20), 7.0), np.arange(170.5, 190), np.arange(0.5, 10), 180
    )
    lon, lat = grids.centres(180)
    assert np.array_equal(
        np.isfinite(result), grids.inside(lon, lat, (170, -170, 0, 10))
    )
    assert np.allclose(result[np.isfinite(result)], 7)


def test_sampling_crosses_the_poles_and_the_date_line():
    field = red_field(4, 1, 2)
    lon, lat = np.array([179.99, -180, 359, 12, 77]), np.array([10, -20, 0, 90, -89.9])
    assert np.allclose(
        grids.sample(harmonics.synthesise(field, 180), lon, lat),
        harmonics.evaluate(field, lon, lat),
        atol=1e-3,
    )
