"""Grids of gravity worked into a model. The grids are made by pyshtools and Boule, from a second real model."""

import warnings

import boule
import numpy as np
import pyshtools
import pytest
import xarray as xr
from conftest import DATA

from isostasy import EARTH, InputError, read_gravity
from isostasy.field import patches, tiles
from isostasy.files.readers.grids.fields import read_entry
from isostasy.files.readers.grids.gravity_grids import make_patch
from isostasy.numerics import grids, harmonics

LMAX = 180


@pytest.fixture(scope="module")
def egm84():
    return read_gravity(DATA / "EGM84.gfc.xz")


def field(model, quantity, lon, lat, height, lmax=LMAX):
    """In mGal on a lattice, along the radius. Each row is continued to its heights by a parabola through three."""
    coefficients = harmonics.resize(model.coefficients, lmax) * model.gm
    n = np.arange(lmax + 1)[:, None]
    coefficients *= (model.radius / 6378137) ** n
    for degree, j in {
        0: -1,
        2: 108263e-8,
        4: -0.237091222e-5,
        6: 0.608347e-8,
        8: -0.1427e-10,
    }.items():
        coefficients[0, degree, 0] += 3.986005e14 * j / np.sqrt(2 * degree + 1)
    waves = np.array([np.cos(n * np.radians(lon)), np.sin(n * np.radians(lon))])
    height = np.broadcast_to(height, (lat.size, lon.size))
    levels, values = height.min() + np.array([0, 3e3, 6e3]), np.empty(height.shape)
    for row, latitude in enumerate(lat):
        sums = []
        for level in levels:
            _, geocentric, radius = boule.GRS80.geodetic_to_spherical(
                (0, latitude, level)
            )
            legendre = np.zeros((lmax + 1, lmax + 1))
            legendre[np.tril_indices(lmax + 1)] = pyshtools.legendre.PlmBar(
                lmax, np.sin(np.radians(geocentric))
            )
            factor = (
                (n + (1 if quantity == "disturbance" else -1))
                * (6378137 / radius) ** n
                / radius**2
            )
            sums.append(
                np.einsum(
                    "cm,cmi->i", (coefficients * legendre * factor).sum(axis=1), waves
                )
            )
        values[row] = np.polynomial.polynomial.polyval(
            height[row], np.polyfit(levels, sums, 2)[::-1], tensor=False
        )
    return values * 1e5


def patched(tmp_path, model, values, lon, lat, bedrock, **options):
    xr.DataArray(
        values, {"lat": lat, "lon": lon}, ("lat", "lon"), "z", {"units": "mGal"}
    ).to_netcdf(tmp_path / "g.nc")
    entry = read_entry(tmp_path / "g.nc", "gravity", options, partial=True)
    patch, _ = make_patch(entry, np.maximum(bedrock, 0), LMAX)
    patches.refuse_bouguer_anomaly(model, patch, bedrock, LMAX, EARTH)
    return patches.merge_into_model(model, patch, LMAX, EARTH)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(
    ("west", "south", "quantity", "height_km"),
    [
        (100, -3, "disturbance", 0),
        (72, 18, "anomaly", "surface"),  # Tibet
        (165, 42, "disturbance", 20),  # across the date line
    ],
)
def test_a_patch_of_egm2008_turns_egm84_into_it(
    tmp_path, egm84, egm2008, bedrock, west, south, quantity, height_km
):
    lon, lat = west + np.arange(0, 30.1, 0.5), south + np.arange(0, 30.1, 0.5)
    ground = grids.sample(np.maximum(bedrock, 0), *np.meshgrid(lon, lat))
    values = field(
        egm2008,
        quantity,
        lon,
        lat,
        ground if height_km == "surface" else height_km * 1e3,
    )
    found = patched(
        tmp_path,
        egm84,
        values,
        lon,
        lat,
        bedrock,
        quantity=quantity,
        height_km=height_km,
    )

    truth, before, after = (
        field(model, quantity, lon, lat, ground) for model in (egm2008, egm84, found)
    )
    everywhere = np.arange(-179, 180, 2.0), np.arange(-89, 90, 2.0)
    change = field(found, quantity, *everywhere, 0) - field(
        egm84, quantity, *everywhere, 0
    )
    far = ~grids.inside(
        *np.meshgrid(*everywhere), [west - 20, west + 50, south - 20, south + 50]
    )
    assert rms(before - truth) > 5
    assert rms(after - truth) < 1
    assert rms(change[far]) < 0.3
    assert np.array_equal(found.coefficients[:, :2], egm84.coefficients[:, :2])


def test_the_fit_solves_the_least_squares_problem_of_its_docstring():
    """The same problem as dense matrices, with the harmonics of pyshtools."""
    lmax, damping = 6, 0.5
    generator = np.random.default_rng(0)
    lon, lat = np.meshgrid(np.arange(0, 120, 10.0), np.arange(-40, 50, 10.0))
    lon, lat = lon.ravel(), lat.ravel()
    height = generator.uniform(0, 2e5, lon.size)
    radius = EARTH.radius + height
    residual = generator.normal(size=lon.size)
    patch = patches.Patch("disturbance", residual, lon, lat, height, (10, 10))

    cos_sin, n, m = np.indices((2, lmax + 1, lmax + 1))
    is_unknown = (n >= 2) & (m <= n) & (m >= cos_sin)

    def design_matrix(lon, lat):
        points = zip(lon.ravel(), lat.ravel(), strict=True)
        rows = [pyshtools.expand.spharm(lmax, 90 - y, x) for x, y in points]
        return np.array(rows)[:, is_unknown]

    continuation = (radius.min() / radius[:, None]) ** (n[is_unknown] + 2)
    at_nodes = continuation * design_matrix(lon, lat)

    # The quadrature weights of the cells are close to their areas.
    mesh = harmonics.Mesh.cells(2 * lmax + 2)
    cell_lon, cell_lat = grids.centres(mesh.rows)
    at_cells = design_matrix(cell_lon, cell_lat)
    cos_lat = np.cos(np.radians(cell_lat))
    weights = patches._damping_weight(patch, lat, mesh, lmax) * cos_lat / cos_lat.sum()

    data_matrix = at_nodes.T * patch.areas @ at_nodes
    damping_matrix = at_cells.T * weights.ravel() @ at_cells
    truth = np.linalg.solve(
        data_matrix + damping * damping_matrix, at_nodes.T * patch.areas @ residual
    )

    fitted = patches._ResidualFit(patch, lat, radius, lmax).solve(residual, damping)
    assert rms(fitted[is_unknown] - truth) < 0.02 * rms(truth)
    assert not fitted[~is_unknown].any()


def test_detail_beyond_the_degree_does_little_harm(tmp_path, egm84, egm2008, bedrock):
    lon, lat = 100 + np.arange(0, 30.1, 0.25), np.arange(0, 30.1, 0.25)
    values = field(egm2008, "disturbance", lon, lat, 0, lmax=360)
    found = patched(
        tmp_path, egm84, values, lon, lat, bedrock, quantity="disturbance", height_km=0
    )
    truth, before, after = (
        field(model, "disturbance", lon, lat, 0) for model in (egm2008, egm84, found)
    )
    assert rms(after - truth) < rms(before - truth) / 3


@pytest.mark.parametrize(
    ("west", "south", "sea"), [(80, 25, 1), (112, 8, 1), (-75, -25, 0), (2, 42, 0)]
)
def test_a_bouguer_anomaly_is_caught_and_a_free_air_one_is_not(
    tmp_path, egm84, egm2008, bedrock, west, south, sea
):
    lon, lat = west + np.arange(0, 10.1, 0.5), south + np.arange(0, 10.1, 0.5)
    heights = grids.sample(bedrock, *np.meshgrid(lon, lat))
    free_air = field(egm2008, "anomaly", lon, lat, np.maximum(heights, 0), lmax=360)
    bouguer = free_air - np.where(heights > 0, 0.1119, 0.0688 * sea) * heights
    options = {"quantity": "anomaly", "height_km": "surface"}
    with pytest.raises(InputError, match="looks like a Bouguer anomaly"):
        patched(tmp_path, egm84, bouguer, lon, lat, bedrock, **options)
    with warnings.catch_warnings(action="error"):
        patched(tmp_path, egm84, free_air, lon, lat, bedrock, **options)


def tile(model, west, east, step=0.25, south=0, height=0.0):
    """Disturbances between two meridians, at the centres of cells."""
    lon = np.arange(west + step / 2, east, step)
    lat = np.arange(south + step / 2, south + 12, step)
    values = field(model, "disturbance", lon, lat, height).ravel() * 1e-5
    lon, lat = (axis.ravel() for axis in np.meshgrid(lon, lat))
    heights = np.full(lon.size, height)
    return patches.Patch("disturbance", values, lon, lat, heights, (step, step))


def test_joined_tiles_have_no_seam(egm84, egm2008):
    """They differ in spacing, and overlap a little."""
    pair = [tile(egm2008, 110, 121, 0.5), tile(egm2008, 120, 130, 0.25)]
    joined = tiles.join(pair)
    assert joined.areas.sum() == pytest.approx(
        tile(egm2008, 110, 130, 0.5).areas.sum(), rel=1e-4
    )

    together = patches.merge_into_model(egm84, joined, LMAX, EARTH)
    in_turn = egm84
    for patch in pair:
        in_turn = patches.merge_into_model(in_turn, patch, LMAX, EARTH)
    seam = "disturbance", np.arange(118, 122, 0.5), np.arange(2, 10, 0.5), 0
    truth = field(egm2008, *seam)
    error = rms(field(together, *seam) - truth)
    assert error < 1
    assert error < rms(field(in_turn, *seam) - truth) / 2


def test_only_grids_that_abut_are_joined(egm84):
    def groups(*boxes):
        return tiles.group([tile(egm84, *box) for box in boxes], LMAX)

    west, middle, east = (170, 180, 1), (-180, -170, 1), (-170, -160, 1)
    assert groups(west, east, middle) == [[0, 1, 2]]
    assert groups(west, east) == [[0], [1]]
    assert groups(west, (172, 178, 1), middle) == [[0], [1, 2]]
    assert groups(west, (-180, -170, 2)) == [[0], [1]]
    assert groups(west, (-180, -170, 1, 0, 225e3)) == [[0], [1]]
