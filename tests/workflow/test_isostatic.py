"""The potential models and the anomalies, from the workflow's own files."""

import boule
import harmonica
import numpy as np
import pyshtools
import pytest
import synthetic_earth as earth
import xarray as xr

from isostasy import cli
from maintenance.in_process import make

pytestmark = pytest.mark.slow

DEGREE, HEIGHT = 40, 1500e3  # at that height, what lies beyond the degree has died away
MODELS = ("topography", "isostatic_airy", "isostatic_pratt", "isostatic_flexure")


@pytest.fixture
def results(once):
    config = {
        "degree": DEGREE,
        "synthesis": {"height_km": HEIGHT / 1e3},
        "stripping": {"seawater": "constant"},
    }
    folder = once("isostatic", lambda folder: make(folder, "isostatic", config=config))
    return folder / "results/default"


def disturbance(file, lon, lat):
    """In mGal, along the radius, by pyshtools."""
    model = pyshtools.SHGravCoeffs.from_file(file, format="icgem", set_degree0=False)
    _, geocentric, radius = boule.GRS80.geodetic_to_spherical(
        (lon, lat, np.full(lon.size, HEIGHT))
    )
    return -1e5 * model.expand(lat=geocentric, lon=lon, r=radius, omega=0)[:, 0]


def test_the_target_makes_just_the_models_and_the_anomalies(results):
    assert {f"{name}.gfc" for name in MODELS} <= {
        file.name for file in (results / "coefficients").iterdir()
    }
    assert not {"moho", "studies", "flexure"} & {
        folder.name for folder in results.iterdir()
    }


def test_the_topographic_model_agrees_with_a_sum_of_point_masses(results):
    """Newton's integral on GRS80 by Harmonica, with the rock, the water and the ice of each 0.2° cell apart."""
    relief = xr.load_dataset(results / "inputs/relief.nc")
    lon, lat = np.meshgrid(relief["lon"], relief["lat"])
    ice, marine = relief["ice_thickness"].values, relief["marine"].values > 0
    bed = relief["surface"].values - ice
    base = np.where(
        marine, np.maximum(bed, -ice * 917 / 1030), bed
    )  # ice floats where the sea is deep enough
    points, masses = [], []
    for top, bottom, density in (
        (bed, 0 * bed, 2670),
        (base, bed, 1030),
        (base + ice, base, 917),
    ):
        kept = top != bottom
        height, sine = (top + bottom)[kept] / 2, np.sin(np.radians(lat[kept]))
        prime = boule.GRS80.prime_vertical_radius(sine)
        meridian = prime**3 * (boule.GRS80.semiminor_axis / earth.GRS80_RADIUS**2) ** 2
        area = (
            (prime + height)
            * (meridian + height)
            * np.sqrt(1 - sine**2)
            * np.radians(0.2) ** 2
        )
        points.append(boule.GRS80.geodetic_to_spherical((lon[kept], lat[kept], height)))
        masses.append(density * (top - bottom)[kept] * area)
    at = np.array([88.0, -68, 160, 80, -40]), np.array([32.0, -20, 20, -80, 72])
    observers = boule.GRS80.geodetic_to_spherical((*at, np.full(5, HEIGHT)))
    summed = harmonica.point_gravity(
        observers,
        np.hstack(points),
        np.concatenate(masses),
        "g_z",
        coordinate_system="spherical",
        parallel=False,
    )
    found = disturbance(results / "coefficients/topography.gfc", *at)
    assert found == pytest.approx(summed, abs=0.02)


@pytest.mark.parametrize(
    ("name", "model"),
    list(zip(("bouguer", "airy", "pratt", "flexure"), MODELS, strict=True)),
)
def test_each_anomaly_is_the_gravity_minus_its_model(results, name, model):
    lon, lat = np.array([88.5, -68.5, 160.5]), np.array([32.5, -20.5, 60.5])
    observed, modelled = (
        disturbance(results / f"coefficients/{file}.gfc", lon, lat)
        for file in ("gravity", model)
    )
    stored = xr.load_dataset(results / "airy/isostatic.nc")[name].sel(
        lon=xr.DataArray(lon), lat=xr.DataArray(lat)
    )
    assert stored.values == pytest.approx(
        observed - modelled, abs=0.2
    )  # the normal is not quite the radius
    assert name == "bouguer" or np.abs(modelled).max() < 15


@pytest.mark.parametrize("name", ["bouguer", "airy", "pratt", "flexure"])
def test_each_anomaly_lies_below_its_disturbance_by_twice_the_observed_potential(
    results, name
):
    """Δg = δg − 2T/r, with T by pyshtools, at the geoid's deepest low and on two highs."""
    lon, lat = np.array([78.5, 147.5, -25.5]), np.array([4.5, -6.5, 60.5])
    _, geocentric, radius = boule.GRS80.geodetic_to_spherical(
        (lon, lat, np.full(3, HEIGHT))
    )
    observed = pyshtools.SHGravCoeffs.from_file(
        results / "coefficients/gravity.gfc", format="icgem", set_degree0=False
    )
    degrees = np.arange(DEGREE + 1)[:, None]
    potential = [
        pyshtools.expand.MakeGridPoint(
            observed.gm / r * (observed.r0 / r) ** degrees * observed.coeffs, y, x
        )
        for x, y, r in zip(lon, geocentric, radius, strict=True)
    ]
    maps = xr.load_dataset(results / "airy/isostatic.nc")
    maps = maps.sel(lon=xr.DataArray(lon), lat=xr.DataArray(lat))
    difference = maps[f"{name}_anomaly"] - maps[name]
    assert difference.values == pytest.approx(
        -2e5 * np.array(potential) / radius, rel=0.015
    )


def test_an_anomaly_exports_like_any_grid(results, tmp_path, monkeypatch):
    monkeypatch.chdir(results.parents[1])
    exported = str(tmp_path / "airy.gdf")
    assert cli.main(["export", "isostatic", exported, "--variable", "airy"]) == 0
    stored = xr.load_dataset(results / "airy/isostatic.nc")["airy"]
    assert harmonica.load_icgem_gdf(exported)["airy"].values == pytest.approx(
        stored.values, abs=1e-5
    )
