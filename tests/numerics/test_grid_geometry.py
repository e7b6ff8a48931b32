import numpy as np
import pytest
import xarray as xr
from conftest import relative

from benchmarks.problems import red_field
from isostasy import InputError
from isostasy.labels import arrays
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Mesh


def overlap(new, old):
    """The length that each new interval shares with each old one."""
    return np.maximum(
        np.minimum(new[1:, None], old[1:]) - np.maximum(new[:-1, None], old[:-1]), 0
    )


def cell_means(values, lon_edges, lat_edges, rows):
    """Means over a global grid by summing overlaps; NaN where less than half is covered."""
    lon, sine = (
        np.linspace(-180, 180, 2 * rows + 1),
        np.sin(np.linspace(-np.pi / 2, np.pi / 2, rows + 1)),
    )
    east = (
        sum(overlap(lon, lon_edges + turn) for turn in (-360, 0, 360))
        / np.diff(lon)[:, None]
    )
    north = overlap(sine, np.sin(np.radians(lat_edges))) / np.diff(sine)[:, None]
    cover = north @ np.isfinite(values) @ east.T
    return (
        north
        @ np.nan_to_num(values)
        @ east.T
        / np.where(cover.round(9) >= 0.5, cover, np.nan)
    )


@pytest.mark.parametrize("gaps", [0, 0.4])
@pytest.mark.parametrize(
    ("lon", "lat", "lat_edges"),
    [
        (
            np.arange(0.0, 360, 20),
            np.arange(-90.0, 91, 30),
            [-90, -75, -45, -15, 15, 45, 75, 90],
        ),
        (
            np.arange(-170.0, 180, 20),
            np.arange(-60.0, 91, 30),
            [-90, -45, -15, 15, 45, 75, 90],
        ),
        (
            np.arange(-170.0, 180, 20),
            np.arange(-90.0, 61, 30),
            [-90, -75, -45, -15, 15, 45, 90],
        ),
        (np.arange(-170.0, 180, 20), np.arange(-30.0, 31, 30), [-45, -15, 15, 45]),
        (
            np.arange(101.0, 260, 20),
            np.array([-31.0, -11, 19, 59]),
            [-41, -21, 4, 39, 79],
        ),
    ],
    ids=["nodes", "no south pole", "no north pole", "belt", "uneven region"],
)
def test_regridding_is_the_mean_over_the_overlaps(lon, lat, lat_edges, gaps):
    generator = np.random.default_rng(0)
    values = generator.normal(5, 1, (lat.size, lon.size))
    values[generator.random(values.shape) < gaps] = np.nan
    truth = cell_means(
        values, np.append(lon - 10, lon[-1] + 10), np.array(lat_edges), 13
    )
    np.testing.assert_allclose(grids.regrid(values, lon, lat, 13), truth, rtol=1e-10)


@pytest.mark.parametrize("shift", [(0, 0), (7, 0), (0, 3)])
@pytest.mark.parametrize("rows", [4, 12])
def test_a_grid_of_the_right_shape_is_still_moved_to_its_place(shift, rows):
    values, mesh = np.random.default_rng(0).normal(5, 1, (12, 24)), Mesh.cells(12)
    lat_edges = np.r_[-90, np.arange(-75, 90, 15) + shift[1], 90]
    truth = cell_means(values, np.arange(-180, 181, 15) + shift[0], lat_edges, rows)
    assert (
        relative(
            grids.regrid(
                values, mesh.longitudes + shift[0], mesh.latitudes + shift[1], rows
            ),
            truth,
        )
        < 1e-12
    )


def test_smooth_regridding_is_exact_for_a_parabola_in_the_sine_of_latitude():
    def means(rows):
        sine = np.sin(np.linspace(-np.pi / 2, np.pi / 2, rows + 1))
        return np.tile((np.diff(sine**3 + sine**2) / np.diff(sine))[:, None], 2 * rows)

    mesh = Mesh.cells(6)
    assert (
        relative(
            grids.regrid(means(6), mesh.longitudes, mesh.latitudes, 17, smooth=True),
            means(17),
        )
        < 1e-12
    )


@pytest.mark.parametrize(
    ("region", "within", "beyond"),
    [
        (
            (10, 20, -5, 5),
            [(10, -5), (20, 5), (375, 0), (-345, 0)],
            [(9.9, 0), (20.1, 0), (15, 5.1), (15, -5.1)],
        ),
        (
            (170, -170, 0, 9),
            [(170, 1), (180, 1), (-170, 1), (190, 1)],
            [(169.9, 1), (-169.9, 1), (0, 1)],
        ),
        ((-180, 180, 0, 9), [(-180, 1), (0, 1), (179.9, 1)], [(0, -1)]),
    ],
)
def test_a_region_holds_its_borders_and_no_more(region, within, beyond):
    assert grids.inside(*np.transpose(within), region).all()
    assert not grids.inside(*np.transpose(beyond), region).any()


def test_every_point_of_a_cell_has_its_index():
    lon, lat = grids.centres(9)
    for east, north in [(-9.99, -9.99), (9.99, 9.99), (360, 0), (-360, 0)]:
        assert grids.cell_index(lon + east, lat + north, 9).ravel().tolist() == list(
            range(162)
        )
    assert grids.cell_index([180, 179.9], [-90, 90], 9).tolist() == [0, 161]


def test_sampling_returns_the_cells_at_their_centres_and_their_means_at_corners_and_poles():
    values, (lon, lat) = np.random.default_rng(0).random((6, 12)), grids.centres(6)
    assert relative(grids.sample(values, lon, lat), values) < 1e-12
    assert grids.sample(values, 180, 0) == pytest.approx(values[2:4, [0, -1]].mean())
    assert grids.sample(values, -165, [-90, 90]) == pytest.approx(
        values[[0, -1]][:, [0, 6]].mean(axis=1)
    )


def test_a_labelled_grid_may_repeat_its_first_meridian_but_not_be_regional():
    lon, lat = np.arange(0.0, 361, 10), np.arange(-90.0, 91, 10)
    nodes = xr.DataArray(
        np.tile(np.sin(np.radians(lon)), (19, 1)),
        {"lat": lat, "lon": lon},
        ("lat", "lon"),
    )
    assert (
        relative(
            arrays.as_field(nodes, arrays.HEIGHT, "top"),
            np.sin(np.radians(grids.centres(18)[0])),
        )
        < 1e-4
    )
    for part in (nodes[:, :-2], nodes[2:], nodes[:-2]):
        with pytest.raises(InputError, match="regional"):
            arrays.as_field(part, arrays.HEIGHT, "top")


@pytest.mark.parametrize("lmax", [1, 4, 7])
@pytest.mark.parametrize("extra", range(8))
def test_an_alias_free_mesh_analyses_a_wider_band_exactly(lmax, extra):
    field, mesh = red_field(lmax + extra, 1, 0), Mesh.alias_free(lmax + extra, lmax)
    found = harmonics.analyse(harmonics.synthesise(field, mesh), lmax, mesh)
    assert relative(found, field[:, : lmax + 1, : lmax + 1]) < 1e-12


def test_smoothing_is_a_convolution_with_a_gaussian():
    values, directions = (
        harmonics.synthesise(red_field(25, 1, 0), 90),
        grids.unit_vectors(*grids.centres(90)),
    )
    angle = np.degrees(np.arccos(np.clip(directions @ directions[50, 70], -1, 1)))
    truth = np.average(
        values, weights=np.exp(-((angle / 4) ** 2) / 2) * grids.area_weights(90)
    )
    assert harmonics.smooth(values, 4)[50, 70] == pytest.approx(truth, abs=1e-3)


def test_spectra_are_means_over_the_sphere():
    first, second = red_field(6, 1, 0), red_field(6, 2, 1)
    a, b = (
        harmonics.synthesise(harmonics.band(field, 4, 4), 180)
        for field in (first, second)
    )
    assert harmonics.cross_power(first, second)[4] == pytest.approx(
        grids.mean(a * b), rel=1e-3
    )
    truth = grids.mean(a * b) / np.sqrt(grids.mean(a * a) * grids.mean(b * b))
    assert harmonics.correlation(first, second)[4] == pytest.approx(truth, rel=1e-3)
