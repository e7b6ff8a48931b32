import numpy as np
import pyshtools
import pytest
from conftest import relative
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.problems import red_field
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Mesh

seeds = st.integers(0, 2**31)


@pytest.mark.parametrize(
    "mesh", [Mesh.cells(4), Mesh.cells(25), Mesh.alias_free(20, 20)]
)
def test_synthesis_matches_pyshtools_even_on_a_grid_too_coarse_for_the_degree(mesh):
    field = red_field(20, 1, 0)
    lon, lat = np.meshgrid(mesh.longitudes, mesh.latitudes)
    truth = pyshtools.expand.MakeGridPoint(field, lat.ravel(), lon.ravel()).reshape(
        lon.shape
    )
    assert relative(harmonics.synthesise(field, mesh), truth) < 1e-13
    assert relative(harmonics.evaluate(field, lon, lat), truth) < 1e-11


@given(seeds, st.integers(1, 40), st.integers(1, 60))
def test_analysis_inverts_synthesis(seed, lmax, extra):
    field = red_field(lmax, 1, seed)
    assert (
        relative(
            harmonics.analyse(harmonics.synthesise(field, lmax + extra), lmax), field
        )
        < 1e-12
    )


def test_degree_2190_survives_a_round_trip():
    field = np.zeros((2, 2191, 2191))
    field[0, 2190, 2190], field[1, 2190, 800], field[0, 2189, 0] = 1, 2, 3
    mesh = Mesh.alias_free(2190, 2190)
    assert (
        relative(
            harmonics.analyse(harmonics.synthesise(field, mesh), 2190, mesh), field
        )
        < 1e-10
    )


def test_a_grid_too_coarse_is_not_analysed():
    with pytest.raises(ValueError, match="does not resolve degree 10"):
        harmonics.analyse(np.zeros((10, 20)), 10)


def test_powers_do_not_alias():
    field = red_field(12, 1, 3)
    cube = harmonics.analyse(harmonics.synthesise(field, 200) ** 3, 12)
    assert relative(harmonics.analyse_powers(field, 3, 12)[2], cube) < 1e-12


def test_slopes_point_north_and_east_and_are_per_radian_of_arc():
    field = red_field(8, 1, 0)
    mesh = Mesh.cells(6)
    lon, lat = np.meshgrid(mesh.longitudes, mesh.latitudes)
    step = 1e-3

    def difference(east, north):
        ahead = harmonics.evaluate(field, lon + east, lat + north)
        behind = harmonics.evaluate(field, lon - east, lat - north)
        return (ahead - behind) / np.radians(2 * step)

    northward = difference(0, step)
    eastward = difference(step, 0) / np.cos(np.radians(lat))
    truth = np.stack([northward, eastward])
    assert relative(harmonics.slopes(field, mesh), truth) < 1e-6
    assert relative(harmonics.evaluate(field, lon, lat, slopes=True), truth) < 1e-6


def test_gather_sums_the_harmonics_of_pyshtools_over_the_points():
    lon = np.array([-170.0, 12, 300])
    lat = np.array([-80.0, 5, 41])
    values = np.array([2.0, -1, 0.5])
    truth = np.zeros((2, 7, 7))
    for value, east, north in zip(values, lon, lat, strict=True):
        truth += value * pyshtools.expand.spharm(6, 90 - north, east)
    assert relative(harmonics.gather(values, lon, lat, 6), truth) < 1e-5


def test_project_returns_the_documented_packed_coefficients():
    field = red_field(2, 1, 0)
    mesh = Mesh.alias_free(2, 2)
    packed = harmonics.project(harmonics.synthesise(field, mesh), mesh, 2)

    n = np.array([0, 1, 2, 1, 2, 2])
    m = np.array([0, 0, 0, 1, 1, 2])
    scale = (-1) ** n * np.sqrt(np.where(m == 0, 4, 2) * np.pi)
    expected = scale * (field[0, n, m] - 1j * field[1, n, m])
    np.testing.assert_allclose(packed, expected, atol=1e-12)
    assert harmonics.packed_degrees(2).tolist() == n.tolist()
