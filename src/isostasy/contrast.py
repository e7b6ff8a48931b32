"""The Moho density contrast from gravity and picks together.

Gravity fixes the product of contrast and relief. Where the picks show β times the relief of the gravity
Moho, the contrast is the assumed one over β. That slope is found by regression in Gaussian windows.
"""

import numpy as np
import pandas as pd

from isostasy import decluster, grids
from isostasy.harmonics import Array, Mesh

_ROWS = 90  # cells of 2° are taken as independent samples
_WINDOW = np.radians(7.0)
_SLOPE_SIGMA = 0.35  # of the prior β = 1, which stands where there are no picks or no relief
_SCATTER_KM = 4.0  # of picks about the regression, until a window's own picks outweigh it


def estimate(prior: Array, assumed: Array, land_share: Array, picks: pd.DataFrame) -> tuple[Array, Array]:
    """The contrast and its standard deviation, on the grid of the gravity Moho ``prior`` (km).

    ``assumed`` is the contrast behind that Moho. Continents and oceans each use their own picks.
    """
    cells = decluster.cell_medians(
        picks.assign(depth_km=picks["depth_km"] - grids.sample(prior, picks["lon"], picks["lat"])), _ROWS
    )
    on_land = grids.sample(land_share, cells["lon"], cells["lat"]) > 0.5
    slope, sigma = np.zeros((2, *prior.shape))
    for part, share in ((cells[on_land], land_share), (cells[~on_land], 1 - land_share)):
        excess, spread = _slopes(part, grids.sample(prior, part["lon"], part["lat"]))
        slope += share * grids.on_mesh(1 + excess, Mesh.cells(len(prior)))
        sigma += share * grids.on_mesh(spread, Mesh.cells(len(prior)))
    slope = np.maximum(slope, 0.4)
    return assumed / slope, assumed * sigma / slope**2


def _slopes(cells: pd.DataFrame, x: Array) -> tuple[Array, Array]:
    """The slope of the cells' residuals on ``x`` in each window, and its standard deviation."""
    y, sites = cells["depth_km"].to_numpy(), grids.unit_vectors(cells["lon"], cells["lat"])
    columns = (
        np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
        * (1 / (1 + (cells["sigma_km"].to_numpy() / _SCATTER_KM) ** 2))[:, None]
    )
    sums = np.array(
        [np.exp((row @ sites.T - 1) / _WINDOW**2) @ columns for row in grids.unit_vectors(*grids.centres(_ROWS))]
    )
    count, sx, sy, sxx, sxy, syy = np.moveaxis(sums, 2, 0)
    count = count + 1e-9
    sxx, sxy, syy = sxx - sx * sx / count, sxy - sx * sy / count, syy - sy * sy / count
    noise = (np.maximum(syy - sxy**2 / (sxx + 1e-6), 0) + 3 * _SCATTER_KM**2) / (np.maximum(count - 2, 0) + 3)
    precision = sxx / noise + _SLOPE_SIGMA**-2
    return sxy / noise / precision, precision**-0.5
