"""An Earth whose Moho is known, and the input files that describe it.

Nothing here comes from `isostasy`. Layers have their whole densities, where the workflow has corrections, and their
potential is Newton's integral by plain quadrature, where the workflow has a series. Heights are in m, and grids are
global cells from the south-west.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import boule
import numpy as np
import xarray as xr
from pyshtools.legendre import PlmBar
from scipy.interpolate import BarycentricInterpolator

DEGREE = 32
ROWS = 360

G, RADIUS = 6.67430e-11, 6371e3
GRS80_GM, GRS80_RADIUS = 3.986005e14, 6378137.0
GRS80_ZONALS = {
    2: 108263e-8,
    4: -0.237091222e-5,
    6: 0.608347e-8,
    8: -0.1427e-10,
}  # the Jₙ
MODEL_GM, MODEL_RADIUS = 3.986004415e14, 6378136.3

CRUST, ICE, SEDIMENTS = 2670.0, 917.0, (2000.0, 2300.0, 2500.0)  # kg/m³
PARAMETERS = {
    "mean_depth_km": 29.5,
    "continent_contrast": 520.0,
    "ocean_contrast": 330.0,
    "cooling_scale": 0.8,
    "lithosphere_density": 15.0,
    "low_degree_weight": 0.3,
    "sediment_scale": 1.0,
    "tomography_density": 6.0,
}
"""The true values of the settings under ``exact``."""

PLATE_TOP, PLATE_THICKNESS = 4e3, 110e3
SLAB_KM = (180, 260)


def centres(rows):
    """Latitudes and longitudes of the cells, degrees."""
    return (np.arange(rows) + 0.5) * 180 / rows - 90, (
        np.arange(2 * rows) + 0.5
    ) * 180 / rows - 180


@cache
def _basis(rows, lmax):
    """Legendre functions by row, degree and order; cosines and sines by order and column; Fejér's weights by row."""
    lat, lon = map(np.radians, centres(rows))
    legendre = np.zeros((rows, lmax + 1, lmax + 1))
    legendre[:, *np.tril_indices(lmax + 1)] = [
        PlmBar(lmax, z, csphase=1) for z in np.sin(lat)
    ]
    angles = np.outer(np.arange(lmax + 1), lon)
    k = np.arange(1, rows // 2 + 1)
    weights = 1 - 2 * np.cos(2 * np.outer(np.pi / 2 - lat, k)) @ (1 / (4 * k**2 - 1))
    return legendre, np.array([np.cos(angles), np.sin(angles)]), weights / (2 * rows**2)


def analyse(grid, lmax):
    legendre, waves, weights = _basis(len(grid), lmax)
    return np.einsum("inm,cmi->cnm", legendre, waves @ grid.T * weights)


def synthesise(coefficients, rows):
    legendre, waves, _ = _basis(rows, coefficients.shape[1] - 1)
    return np.hstack(np.einsum("inm,cnm->cim", legendre, coefficients)) @ np.vstack(
        waves
    )


def pattern(seed, lowest, highest):
    """Random coefficients between two degrees, with a red spectrum and unit variance."""
    n, m = np.indices((highest + 1, highest + 1))
    values = (
        np.random.RandomState(seed).standard_normal((2, *n.shape))
        * (m <= n)
        * (n >= lowest)
        / (n + 1)
    )
    values[1, :, 0] = 0
    return values / np.linalg.norm(values)


def blurred(grid, width_deg):
    """Convolved with a Gaussian."""
    n = np.arange(121)[:, None]
    return synthesise(
        analyse(grid, 120) * np.exp(-n * (n + 1) * np.radians(width_deg) ** 2 / 2),
        len(grid),
    )


@dataclass(frozen=True)
class Layer:
    """Mass between two heights. ``density`` takes the depth below sea level; ``nodes`` resolve it."""

    top: np.ndarray | float
    bottom: np.ndarray | float
    density: Callable
    nodes: int = 4

    def sheets(self):
        """Heights and surface densities of the sheets that Gauss's rule puts in place of the layer."""
        middle, half = (self.top + self.bottom) / 2, (self.top - self.bottom) / 2
        for node, weight in zip(
            *np.polynomial.legendre.leggauss(self.nodes), strict=True
        ):
            height = middle + half * node
            yield height, self.density(-height) * half * weight


def uniform(top, bottom, density):
    """A layer whose density does not change with depth."""
    return Layer(top, bottom, lambda depth: density)


def on_ellipsoid(layers, lmax):
    """The same on GRS80. All mass is dealt out to ten level sheets, as interpolation in height would deal it."""
    levels = -125e3 + 136e3 * np.cos(np.pi * (np.arange(10) + 0.5) / 10)
    shares, masses = (
        BarycentricInterpolator(levels, np.eye(10)),
        np.zeros((ROWS, 2 * ROWS, 10)),
    )
    for layer in layers:
        for height, mass in layer.sheets():
            masses += shares(height) * np.asarray(mass)[..., None]
    (lat, _), (_, waves, weights), n = (
        centres(ROWS),
        _basis(ROWS, lmax),
        np.arange(lmax + 1),
    )
    prime = boule.GRS80.prime_vertical_radius(np.sin(np.radians(lat)))
    meridian = prime**3 * (boule.GRS80.semiminor_axis / GRS80_RADIUS**2) ** 2
    total = 0
    for level, mass in zip(levels, np.moveaxis(masses, 2, 0), strict=True):
        _, geocentric, radius = boule.GRS80.geodetic_to_spherical(
            (0 * lat, lat, level + 0 * lat)
        )
        legendre = np.zeros((ROWS, lmax + 1, lmax + 1))
        legendre[:, *np.tril_indices(lmax + 1)] = [
            PlmBar(lmax, z, csphase=1) for z in np.sin(np.radians(geocentric))
        ]
        solid, areas = (
            legendre * ((radius[:, None] / RADIUS) ** n)[..., None],
            (prime + level) * (meridian + level),
        )
        total = total + np.einsum(
            "inm,cmi->cnm", solid, waves @ mass.T * weights * areas
        )
    return 4 * np.pi * G / GRS80_GM * total / (2 * n[:, None] + 1)


def potential(layers, lmax):
    """Potential coefficients of a stack of layers on the sphere, for `GRS80_GM` and `RADIUS`."""
    columns = np.zeros((lmax + 1, ROWS, 2 * ROWS))
    for layer in layers:
        for height, mass in layer.sheets():
            ratio = 1 + height / RADIUS
            term = mass * ratio**2
            for column in columns:
                column += term
                term *= ratio
    coefficients = np.stack(
        [analyse(column, lmax)[:, n] / (2 * n + 1) for n, column in enumerate(columns)],
        axis=1,
    )
    return 4 * np.pi * G * RADIUS**2 / GRS80_GM * coefficients


def seawater(depth):
    """Density of seawater, kg/m³, after Gladkikh and Tenzer (2011)."""
    return 1027.91 + 0.00637 * (0.7595 * depth - 4.3984e-6 * depth**2)


def cooling_plate(age):
    """A plate of this age, Myr, minus one that has cooled completely. Its temperature is a Fourier series in depth."""
    k = np.pi * np.arange(1, 21)
    seconds = np.nan_to_num(age, nan=np.inf) * 1e6 * 365.25 * 86400
    modes = 2 / k * np.exp(-0.8e-6 * (k / PLATE_THICKNESS) ** 2 * seconds[..., None])
    scale = -PARAMETERS["cooling_scale"] * 3300 * 3e-5 * 1330

    def density(depth):
        return scale * (modes @ np.sin(k * (depth - PLATE_TOP) / PLATE_THICKNESS))

    return Layer(-PLATE_TOP, -PLATE_TOP - PLATE_THICKNESS, density, nodes=14)


class Geography:
    """Everything that is given in closed form, at the centres of the cells of any grid."""

    def __init__(self, rows):
        def field(seed, lowest, highest):
            return synthesise(pattern(seed, lowest, highest), rows)

        land = (1 + np.tanh(1.2 * (field(1, 1, 4) - 0.3))) / 2
        self.bed = -4400 + 5800 * land + (200 + 300 * land) * field(2, 4, 12)
        self.ice = (
            2500
            * np.clip(self.bed / 1500, 0, 1) ** 2
            * (1 + np.tanh(2 * field(3, 1, 3) - 1))
            / 2
        )
        self.surface = self.bed + self.ice
        thicknesses = [500 * (1 + np.tanh(field(seed, 2, 10))) for seed in (4, 5, 6)]
        self.sediment_bounds = [self.bed, *(self.bed - np.cumsum(thicknesses, axis=0))]
        self.sediment_densities = [
            mean + 50 * field(7 + i, 1, 6) for i, mean in enumerate(SEDIMENTS)
        ]
        self.age = np.where(
            self.surface < -3000, 95 + 85 * np.tanh(field(10, 1, 6)), np.nan
        )
        self.base = 140e3 + 90e3 * np.tanh(field(13, 2, 8))
        self.velocity = 0.5 * field(14, 2, 10)  # in % of its mean
        self.slab = 3 * field(11, 3, 10)


class Earth:
    """The geography, over a Moho that compensates it but for a kilometre of relief of its own."""

    def __init__(self):
        self.geography = on = Geography(ROWS)
        continent = np.isnan(on.age) * np.clip(1 + on.surface / 3000, 0, 1)
        margins = np.clip(blurred(continent, 1), 0, 1)
        self.contrast = PARAMETERS["continent_contrast"] * margins + PARAMETERS[
            "ocean_contrast"
        ] * (1 - margins)
        level, bounds = -PARAMETERS["mean_depth_km"] * 1e3, on.sediment_bounds
        loads = [
            Layer(0.0, np.minimum(on.surface, 0), seawater),
            uniform(on.surface, on.bed, ICE),
            *map(uniform, bounds[:-1], bounds[1:], on.sediment_densities),
            uniform(
                bounds[-1], 0.0, CRUST
            ),  # the crust from sea level to the mean Moho is part of the normal Earth
            cooling_plate(on.age),
            uniform(-40e3, -on.base, PARAMETERS["lithosphere_density"] * margins),
            uniform(-80e3, -200e3, PARAMETERS["tomography_density"] * on.velocity),
            uniform(-SLAB_KM[0] * 1e3, -SLAB_KM[1] * 1e3, on.slab),
        ]
        mass = sum(sheet for layer in loads for _, sheet in layer.sheets())
        balance = (
            analyse(mass / self.contrast, 0)[0, 0, 0]
            / analyse(1 / self.contrast, 0)[0, 0, 0]
        )
        self.moho = analyse((mass - balance) / self.contrast, DEGREE) + 1e3 * pattern(
            12, 3, DEGREE
        )
        self.moho[0, 0, 0] = -level
        self.layers = [*loads, uniform(-self.moho_depth(ROWS), level, self.contrast)]

    def moho_depth(self, rows):
        return synthesise(self.moho, rows)

    def gravity(self, geometry):
        """Coefficients of the whole field, for `MODEL_GM` and `MODEL_RADIUS`; on the sphere, ``unscaled``."""
        n = np.arange(DEGREE + 1)[:, None]
        deep_share = PARAMETERS["low_degree_weight"] * np.exp(-((n / 12) ** 2))
        if geometry == "sphere":
            field = potential(self.layers, DEGREE) / (1 - deep_share)
        else:
            field = (
                on_ellipsoid(self.layers, DEGREE)
                / (1 - deep_share)
                * (RADIUS / GRS80_RADIUS) ** n
            )
        return with_normal_field(field)

    def write(self, folder, geometry):
        """Write the input files, and return the settings that name them and hold the true parameters."""
        write_gravity(folder / "gravity.gfc", self.gravity(geometry))
        write_grid(folder / "relief.nc", Geography(900).bed, "m")
        write_grid(folder / "age.nc", self.geography.age, "Myr")
        write_grid(folder / "slab.nc", self.geography.slab, "kg/m3")
        write_grid(folder / "base.nc", self.geography.base, "m")
        axes = {
            "depth": [50.0, 300],
            **dict(zip(("latitude", "longitude"), centres(ROWS), strict=True)),
        }
        xr.DataArray(
            [4.5 + 0.045 * self.geography.velocity] * 2, axes, list(axes), name="vs"
        ).to_netcdf(folder / "vs.nc")
        _write_crust(folder / "crust", Geography(180), self.moho_depth(180))
        inputs = {
            "gravity": "gravity.gfc",
            "relief": {"path": "relief.nc", "surface": "bedrock"},
            "ice": "crust1",
            "seafloor_age": "age.nc",
            "lithosphere": "base.nc",
            "tomography": "vs.nc",
            "crust1": "crust",
        }
        slab = {"top_km": SLAB_KM[0], "bottom_km": SLAB_KM[1], "density": "slab.nc"}
        return {
            "degree": DEGREE,
            "inputs": inputs,
            "exact": PARAMETERS | {"mantle_layers": [slab], "geometry": geometry},
        }


def with_normal_field(disturbing):
    """From a disturbing potential for GRS80's constants to the whole one for `MODEL_GM` and `MODEL_RADIUS`."""
    field, n = disturbing.copy(), np.arange(disturbing.shape[1])[:, None]
    field[0, 0, 0] += 1
    for degree, j in GRS80_ZONALS.items():
        field[0, degree, 0] -= j / np.sqrt(2 * degree + 1)
    return field * GRS80_GM / MODEL_GM * (GRS80_RADIUS / MODEL_RADIUS) ** n


def write_gravity(path, field):
    lmax = field.shape[1] - 1
    header = f"modelname SYNTHETIC\nearth_gravity_constant {MODEL_GM}\nradius {MODEL_RADIUS}\nmax_degree {lmax}\n"
    indices = zip(*np.tril_indices(lmax + 1), strict=True)
    rows = "".join(
        f"gfc {n} {m} {field[0, n, m]:.16e} {field[1, n, m]:.16e}\n" for n, m in indices
    )
    path.write_text(f"{header}end_of_head\n{rows}")


def write_grid(path, values, units):
    lat, lon = centres(len(values))
    xr.DataArray(
        values,
        {"lat": lat, "lon": lon},
        ("lat", "lon"),
        name="z",
        attrs={"units": units},
    ).to_netcdf(path)


def _write_crust(folder, on, moho_depth):
    """CRUST1.0's files: a line for each cell from the north-west, with nine tops in km or nine densities in g/cm³."""
    crystalline = np.linspace(on.sediment_bounds[-1], -moho_depth, 4)
    tops = [
        np.maximum(on.surface, 0),
        on.surface,
        *on.sediment_bounds[:-1],
        *crystalline,
    ]
    densities = np.broadcast_arrays(
        1020, ICE, *on.sediment_densities, CRUST, CRUST, CRUST, 3300
    )
    folder.mkdir()
    for name, layers in {"crust1.bnds": tops, "crust1.rho": densities}.items():
        np.savetxt(
            folder / name, np.array(layers)[:, ::-1].reshape(9, -1).T / 1e3, "%.5f"
        )
