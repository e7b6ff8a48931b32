"""Synthetic planets with a known elastic thickness, and how well `elastic_thickness` recovers it.

python -m benchmarks.plates

The planets are made with pyshtools' transforms and Turcotte's (1981) form of the shell, and with none of our physics.
"""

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
from isostasy.numerics.harmonics import Array

YOUNG, POISSON, CRUST, CONTRAST, MOHO_DEPTH = 70e9, 0.25, 2670.0, 500.0, 35e3


def random_loads(seed: int, lmax: int, ratio: float) -> tuple[Array, Array]:
    """Coefficients of unrelated loads on the surface and at the Moho, with the red spectrum of real relief."""
    n, m = np.indices((lmax + 1, lmax + 1))
    loads = (
        np.random.default_rng(seed).standard_normal((2, 2, *n.shape))
        * (m <= n)
        * (n > 1)
        * 2e6
        / (n + 1) ** 1.5
    )
    loads[:, 1, :, 0] = 0
    return loads[0], ratio * loads[1]


def flexed(
    on_surface: Array, at_moho: Array, thickness: float, water: float = 0.0
) -> tuple[Array, Array]:
    """The masses of the relief and of the Moho once the plate has given way; the Moho's as seen from sea level."""
    n = np.arange(on_surface.shape[1])[:, None]
    wave, radius = n * (n + 1.0), EARTH.radius
    rigidity = YOUNG * thickness**3 / (12 * (1 - POISSON**2))
    pressure = (
        rigidity * (wave**3 - 4 * wave**2) / radius**4
        + YOUNG * thickness * (wave - 2) / radius**2
    )
    deflection = (on_surface + at_moho) / (
        CRUST - water + CONTRAST + pressure / (wave - 1 + POISSON) / EARTH.gravity
    )
    moho = (at_moho - CONTRAST * deflection) * (1 - MOHO_DEPTH / radius) ** (n + 2)
    return on_surface - (CRUST - water) * deflection, moho


def halves(west: Array, east: Array) -> Array:
    """A field that is one in the western hemisphere and the other in the eastern, with a seam of a few degrees."""
    lmax = west.shape[1] - 1
    first, second = (
        pyshtools.expand.MakeGridDH(field, sampling=2, lmax=2 * lmax)
        for field in (west, east)
    )
    lat, lon = np.meshgrid(
        np.linspace(90, -90, len(first), False),
        np.linspace(0, 360, 2 * len(first), False),
    )
    eastern = (
        1 + np.tanh(20 * np.cos(np.radians(lat.T)) * np.sin(np.radians(lon.T)))
    ) / 2
    return pyshtools.expand.SHExpandDH(
        first + eastern * (second - first), sampling=2, lmax_calc=lmax
    )


def recovered(
    relief: Array, moho: Array, water: float = 0.0, rows: int = ROWS
) -> ElasticThickness:
    """Our estimate."""
    ground = Interfaces(
        CRUST - water, CONTRAST, 0.0, np.full((rows, 2 * rows), MOHO_DEPTH)
    )
    return PlateFit(relief, moho, ground, YOUNG, EARTH).estimate()


def scores(found: ElasticThickness, truth_km: float) -> dict[str, float]:
    """Statistics by area."""
    weights = grids.area_weights(len(found.lower))

    def median(values: Array) -> float:
        return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))

    return {
        "median_km": median(found.elastic_thickness),
        "median_error": median(np.abs(found.elastic_thickness / truth_km - 1)),
        "coverage": grids.mean((found.lower <= truth_km) & (truth_km <= found.upper)),
        "load_ratio": median(found.load_ratio),
        "reliable": grids.mean(found.reliable),
    }


def main() -> None:
    """Score three plates under three mixtures of loads."""
    rows = []
    for seed, (thickness, ratio) in enumerate(
        (t, r) for t in (10, 30, 80) for r in (0.5, 1, 2)
    ):
        found = recovered(
            *flexed(*random_loads(seed, 180, ratio), thickness * 1e3), rows=60
        )
        rows.append(
            {"true_km": thickness, "true_ratio": ratio, **scores(found, thickness)}
        )
    table = pd.DataFrame(rows)
    table.to_csv("results/plates.csv", index=False, float_format="%.3g")
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    main()
