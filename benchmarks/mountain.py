"""Reduce the gravity of a synthetic mountain, which its root compensates exactly.

    python -m benchmarks.mountain

The mountain stands alone on a level Earth, and its gravity is a sum of Harmonica's
tesseroids. A real run gets its relief on 0.2° cells, and the DEM has it on 0.0025°. The
isostatic values should be zero, so their RMS is the error of the reduction.

The same shape serves as a cap of ice on level rock, and upside down as a sea.
"""

import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import boule
import harmonica
import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

import isostasy
from benchmarks.measuring import Row, publish
from isostasy.field.gravity import normal_field
from isostasy.files import store
from isostasy.numerics import grids, labelled
from isostasy.numerics.harmonics import Array
from maintenance.in_process import make

LON = 20.0
LAT = 40.0
"""The mountain's centre, in degrees."""

# The mountain's envelope is a Gaussian of this height and standard deviation, in m.
_HEIGHT = 3000.0
_WIDTH = 35e3

# Ridges of these wavelengths, in m, each raise and lower it by this share.
_RIDGE_WAVELENGTHS = (7e3, 12e3, 21e3, 37e3, 64e3)
_RIDGE_SHARE = 0.12

_DEM_STEP = 0.0025
_DEM_REACH = 1.8  # degrees from the centre

# The run's defaults: densities in kg/m³, and depths in m.
_DENSITY = {"rock": 2670.0, "ice": 917.0, "sea": 2670.0 - 1030.0}
_ROOT_CONTRAST = 600.0
_COMPENSATION_DEPTH = {"airy": 30e3, "pratt": 100e3}

# The tesseroids lie on the sphere that fits the ellipsoid best at the mountain.
_RADIUS = 6374.4e3

# They are narrowest at the station, and each is this much wider than the one before.
_NARROWEST = 20.0
_GROWTH = 1.08
_REACH = 250e3


class Site(NamedTuple):
    """Some stations, under a name, with their positions in degrees."""

    name: str
    lon: Array
    lat: Array


def shape(lon: Array, lat: Array) -> Array:
    """Return the height of the mountain in m, at points that are given in degrees."""
    x = np.radians(lon - LON) * _RADIUS * np.cos(np.radians(LAT))
    y = np.radians(lat - LAT) * _RADIUS

    ridges = np.ones(np.broadcast(x, y).shape)
    for number, wavelength in enumerate(_RIDGE_WAVELENGTHS):
        # Each set of ridges strikes two radians further round than the last.
        across = x * np.cos(2 * number) + y * np.sin(2 * number)
        ridges += _RIDGE_SHARE * np.cos(2 * np.pi * across / wavelength)
    return _HEIGHT * ridges * np.exp(-(x**2 + y**2) / (2 * _WIDTH**2))


def make_dem(material: str) -> xr.DataArray:
    """Return the DEM of the mountain of ``rock`` or ``ice``, or of the ``sea``."""
    offsets = np.arange(-_DEM_REACH + _DEM_STEP / 2, _DEM_REACH, _DEM_STEP)
    axes = {"lat": LAT + offsets, "lon": LON + offsets}
    heights = shape(axes["lon"], axes["lat"][:, None])
    sign = -1 if material == "sea" else 1
    return xr.DataArray(sign * heights, axes, ("lat", "lon"), attrs={"units": "m"})


def find_sites(count: int) -> list[Site]:
    """Return so many of the highest summits, and of the valleys nearest the centre."""
    dem = make_dem("rock")
    heights = dem.values
    lon, lat = np.meshgrid(dem["lon"], dem["lat"])
    window = 15  # cells, which is about half the shortest wavelength

    is_summit = heights == ndimage.maximum_filter(heights, window)
    highest = np.argsort(-heights[is_summit])[:count]

    # On the mountain's flanks a valley has no lowest point, so look along each row.
    is_valley = heights == ndimage.minimum_filter(heights, (1, window))
    is_valley[np.arange(len(heights)) % (2 * window) > 0] = False
    nearest = np.argsort(np.hypot(lon - LON, lat - LAT)[is_valley])[:count]
    return [
        Site("summits", lon[is_summit][highest], lat[is_summit][highest]),
        Site("valleys", lon[is_valley][nearest], lat[is_valley][nearest]),
    ]


def make_run(folder: Path, material: str, degree: int = 180) -> Path:
    """Run the workflow on an Earth that has only the mountain, and return the run."""
    dem = make_dem(material)
    means = grids.regrid(dem.values, dem["lon"].values, dem["lat"].values, rows=900)
    relief = labelled.grid(np.nan_to_num(means), units="m")
    relief.to_netcdf(folder / "relief.nc")
    ice = relief if material == "ice" else 0 * relief
    ice.assign_attrs(units="m").to_netcdf(folder / "ice.nc")

    # Without a disturbing potential, sea level is the ellipsoid.
    normal = normal_field(degree, isostasy.EARTH)
    store.save_icgem(
        folder / "normal.gfc",
        normal.coefficients,
        gm=normal.gm,
        radius=normal.radius,
        name="GRS80",
        tide_system="unknown",
    )
    inputs = {
        "gravity": "normal.gfc",
        "relief": {"path": "relief.nc", "surface": "ice", "check": False},
        "ice": {"path": "ice.nc", "check": False},
    }
    config = {"degree": degree, "inputs": inputs, "stripping": {"seawater": "constant"}}
    make(folder, "isostatic", config=config)
    return folder / "results/default"


def attraction(material: str, model: str, lon: float, lat: float, z: float) -> float:
    """Return the attraction in mGal of the mountain and its compensation at a point.

    ``model`` is ``airy`` or ``pratt``, and ``z`` is the point's height in m.
    """
    count = int(np.log(_REACH * (_GROWTH - 1) / _NARROWEST) / np.log(_GROWTH))
    distances = np.cumsum(_NARROWEST * _GROWTH ** np.arange(count)) - _NARROWEST / 2
    angles = np.degrees(np.concatenate([-distances[::-1], distances]) / _RADIUS)
    lon_edges = lon + angles / np.cos(np.radians(LAT))
    lat_edges = lat + angles
    west, south = np.meshgrid(lon_edges[:-1], lat_edges[:-1])
    east, north = np.meshgrid(lon_edges[1:], lat_edges[1:])

    sign = -1 if material == "sea" else 1
    surface = _RADIUS + sign * shape((west + east) / 2, (south + north) / 2)
    level = np.full_like(surface, _RADIUS)
    deep = level - _COMPENSATION_DEPTH[model]

    # Each layer runs from a first radius to a second, and is negative if that is lower.
    # The compensation has the mass of the load, which is ρ (r³ − R³) / 3 per steradian.
    density = _DENSITY[material]
    load = density * (surface**3 - level**3)
    layers = [(level, surface, np.full_like(load, density))]
    if model == "airy":
        moho = np.cbrt(deep**3 - load / _ROOT_CONTRAST)
        layers.append((deep, moho, np.full_like(load, _ROOT_CONTRAST)))
    else:
        top = np.minimum(surface, level)
        layers.append((deep, top, -load / (top**3 - deep**3)))

    total = 0.0
    for first, second, layer_density in layers:
        radii = np.sort([first, second], axis=0)
        bounds = np.stack([west, east, south, north, *radii], axis=-1)
        is_thick = np.abs(second - first) > 0.01
        total += harmonica.tesseroid_gravity(
            (lon, lat, _RADIUS + z),
            bounds[is_thick],
            (np.sign(second - first) * layer_density)[is_thick],
            field="g_z",
            parallel=False,
            radial_adaptive_discretization=True,
        )
    return float(total)


def observe(
    material: str, model: str, site: Site, flight_height: float | None = None
) -> pd.DataFrame:
    """Return a table of stations on the mountain, on the sea, or at a height in m."""
    relief = shape(site.lon, site.lat)
    table = pd.DataFrame({"site": site.name, "lon": site.lon, "lat": site.lat})

    # A metre of clearance keeps each station outside the tesseroids.
    if flight_height:
        table["height"] = flight_height
    elif material == "sea":
        table["height"] = 1.0
        table["water_depth"] = relief
    else:
        table["height"] = relief + 1.0

    points = table[["lon", "lat", "height"]].to_numpy()
    of_mountain = [attraction(material, model, *point) for point in points]
    table["gravity"] = boule.GRS80.normal_gravity(tuple(points.T)) + of_mountain
    return table


def measure(
    run: Path,
    material: str,
    model: str,
    survey: pd.DataFrame,
    platform: str = "surface",
) -> list[Row]:
    """Return the RMS and the greatest error at each site, with the DEM and the slab."""
    errors = survey[["site"]].copy()
    for method, dem in (("dem", make_dem(material)), ("slab", None)):
        reduced = isostasy.reduce_stations(survey, run, dem=dem, platform=platform)
        errors[method] = reduced[f"{model}_mgal"]

    rows = []
    for site, table in errors.groupby("site"):
        row = {"material": material, "model": model, "site": site}
        for method in ("dem", "slab"):
            row[f"{method}_rms_mgal"] = np.sqrt(np.mean(table[method] ** 2))
            row[f"{method}_max_mgal"] = table[method].abs().max()
        rows.append(row)
    return rows


def main() -> None:
    """Reduce each survey, and publish the errors."""
    warnings.simplefilter("ignore")
    sites = find_sites(count=25)

    rows = []
    for material in _DENSITY:
        with tempfile.TemporaryDirectory() as folder:
            run = make_run(Path(folder), material)
            for model in _COMPENSATION_DEPTH if material == "rock" else ["airy"]:
                surveys = [observe(material, model, site) for site in sites]
                survey = pd.concat(surveys, ignore_index=True)
                rows += measure(run, material, model, survey)
            if material == "rock":
                flight = sites[1]._replace(name="air, 6 km")
                survey = observe(material, "airy", flight, flight_height=6e3)
                rows += measure(run, material, "airy", survey, platform="air")
    publish(pd.DataFrame(rows), "mountain.csv")


if __name__ == "__main__":
    main()
