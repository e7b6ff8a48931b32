"""Measure how well a known elastic thickness is recovered, into results/plates.csv.

    python -m benchmarks.plates

Synthetic planets are loaded at random, and `PlateFit` estimates their plates from
relief and gravity. There is no rival, since the truth is known. The planets are made
with pyshtools' transforms and Turcotte's (1981) form of the shell, and with none of
our physics. The tests use them too.

Loads and masses are 4π-normalised coefficients of a surface density, in kg/m².
"""

from itertools import product

import numpy as np
import pandas as pd
import pyshtools

from isostasy import EARTH
from isostasy.compensation.elastic_thickness import (
    ROWS,
    ElasticThickness,
    Interfaces,
    PlateFit,
)
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import KM

# Every planet has these properties, in SI units.
YOUNG_MODULUS = 70e9
POISSON_RATIO = 0.25
CRUST_DENSITY = 2670.0
MOHO_CONTRAST = 500.0
MOHO_DEPTH = 35e3

# There is a planet for each thickness, and each ratio of the Moho's load to the
# surface's. It is made to this degree, and its plate is mapped on this many rows.
THICKNESSES_KM = (10, 30, 80)
LOAD_RATIOS = (0.5, 1, 2)
DEGREE = 180
MAP_ROWS = 60

# This scale, in kg/m², makes the load on the surface some 600 m of rock in RMS.
_LOAD_SCALE = 2e6

# The seam between two hemispheres has a half-width of the inverse of this, in radians.
_SEAM_SHARPNESS = 20


def random_loads(
    seed: int, lmax: int, ratio: float
) -> tuple[Coefficients, Coefficients]:
    """Draw unrelated loads on the surface and at the Moho, from degree 2.

    Their power falls as 1/n², like that of real relief. The load at the Moho is
    ``ratio`` times as large as that on the surface.
    """
    # The axes are the interface, cosine or sine, the degree n and the order m.
    n, m = np.indices((lmax + 1, lmax + 1))
    noise = np.random.default_rng(seed).standard_normal((2, 2, *n.shape))
    is_loaded = (m <= n) & (n > 1)
    loads = noise * is_loaded * _LOAD_SCALE / (n + 1) ** 1.5

    # Order 0 has no sine.
    loads[:, 1, :, 0] = 0
    return loads[0], ratio * loads[1]


def flexed(
    surface_load: Coefficients,
    moho_load: Coefficients,
    thickness: float,
    water_density: float = 0.0,
) -> tuple[Coefficients, Coefficients]:
    """Return the masses of the relief and of the Moho once the plate has given way.

    The Moho's mass is continued up to sea level, as gravity sees it. A shell of the
    ``thickness`` T, in m, resists each m of deflection at degree n with the pressure

        [D (N³ − 4N²) / R⁴ + E T (N − 2) / R²] / (N − 1 + ν),   where N = n (n + 1)

    E is Young's modulus, ν Poisson's ratio, R the radius, and D = E T³ / 12 (1 − ν²)
    the rigidity. The surface lies under water of ``water_density``, in kg/m³.
    """
    n = np.arange(surface_load.shape[1])[:, None]
    eigenvalue = n * (n + 1.0)
    radius = EARTH.radius

    # The shell resists by bending and by stretching.
    rigidity = YOUNG_MODULUS * thickness**3 / (12 * (1 - POISSON_RATIO**2))
    bending = rigidity * (eigenvalue**3 - 4 * eigenvalue**2) / radius**4
    stretching = YOUNG_MODULUS * thickness * (eigenvalue - 2) / radius**2
    stiffness = (bending + stretching) / (eigenvalue - 1 + POISSON_RATIO)

    # It sinks until that and the buoyancy of both interfaces carry the loads.
    surface_contrast = CRUST_DENSITY - water_density
    support = surface_contrast + MOHO_CONTRAST + stiffness / EARTH.gravity
    deflection = (surface_load + moho_load) / support

    relief_mass = surface_load - surface_contrast * deflection
    moho_mass = moho_load - MOHO_CONTRAST * deflection
    attenuation = (1 - MOHO_DEPTH / radius) ** (n + 2)
    return relief_mass, moho_mass * attenuation


def halves(west: Coefficients, east: Coefficients) -> Coefficients:
    """Join the western hemisphere of one field to the eastern one of another.

    The seam is a few degrees wide.
    """
    # The seam adds higher degrees, so the grids resolve twice those of the fields.
    lmax = west.shape[1] - 1
    west_grid = pyshtools.expand.MakeGridDH(west, sampling=2, lmax=2 * lmax)
    east_grid = pyshtools.expand.MakeGridDH(east, sampling=2, lmax=2 * lmax)

    rows, columns = west_grid.shape
    lat = np.radians(np.linspace(90, -90, rows, endpoint=False))[:, None]
    lon = np.radians(np.linspace(0, 360, columns, endpoint=False))

    # cos(lat) sin(lon) is the distance east of the plane of the seam, in radii.
    east_share = (1 + np.tanh(_SEAM_SHARPNESS * np.cos(lat) * np.sin(lon))) / 2
    joined = west_grid + east_share * (east_grid - west_grid)
    return pyshtools.expand.SHExpandDH(joined, sampling=2, lmax_calc=lmax)


def recovered(
    relief_mass: Coefficients,
    moho_mass: Coefficients,
    water_density: float = 0.0,
    rows: int = ROWS,
) -> ElasticThickness:
    """Estimate the plate from the masses of `flexed`, on a grid of so many rows."""
    interfaces = Interfaces(
        surface_contrast=CRUST_DENSITY - water_density,
        moho_contrast=MOHO_CONTRAST,
        surface_depth=0.0,
        moho_depth=np.full((rows, 2 * rows), MOHO_DEPTH),
    )
    fit = PlateFit(relief_mass, moho_mass, interfaces, YOUNG_MODULUS, EARTH)
    return fit.estimate()


def scores(estimate: ElasticThickness, true_km: float) -> dict[str, float]:
    """Score an estimate against the true thickness, by medians and shares of area.

    ``median_error`` is relative, and ``coverage`` is the share of the area where the
    bounds hold the truth.
    """
    relative_error = np.abs(estimate.elastic_thickness / true_km - 1)
    is_covered = (estimate.lower <= true_km) & (true_km <= estimate.upper)
    return {
        "median_km": _median_by_area(estimate.elastic_thickness),
        "median_error": _median_by_area(relative_error),
        "coverage": grids.mean(is_covered),
        "load_ratio": _median_by_area(estimate.load_ratio),
        "reliable": grids.mean(estimate.reliable),
    }


def _median_by_area(grid: Grid) -> float:
    """Return the value below which half the area of a global grid lies."""
    weights = grids.area_weights(len(grid))
    return float(np.quantile(grid, 0.5, weights=weights, method="inverted_cdf"))


def main() -> None:
    """Print and write the scores of each planet."""
    rows = []
    planets = product(THICKNESSES_KM, LOAD_RATIOS)
    for seed, (true_km, ratio) in enumerate(planets):
        surface_load, moho_load = random_loads(seed, DEGREE, ratio)
        relief_mass, moho_mass = flexed(surface_load, moho_load, true_km * KM)
        estimate = recovered(relief_mass, moho_mass, rows=MAP_ROWS)
        truth = {"true_km": true_km, "true_ratio": ratio}
        rows.append(truth | scores(estimate, true_km))

    table = pd.DataFrame(rows)
    table.to_csv("results/plates.csv", index=False, float_format="%.3g")
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    main()
