"""The Moho density contrast from gravity and picks together.

Gravity fixes the product of contrast and relief. Where the gravity Moho shows β times the relief of the picks,
the contrast is β times the assumed one. That slope is found in Gaussian windows. Gravity is regressed on the
picks, not the reverse, because it holds the larger error: that of all the masses which the model lacks.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid, Mesh
from isostasy.scoring import decluster

_ROWS = 90  # cells of 2° are taken as independent samples
_WINDOW = np.radians(7.0)
_SLOPE_SIGMA = 0.5  # of the prior β = 1, which stands where there are no picks or no relief
_SCATTER_KM = 3.0  # about the regression, until a window's own cells outweigh it


@dataclass(frozen=True, eq=False)
class Contrast:
    """Two global grids."""

    density_contrast: Annotated[Grid, "kg m-3", "effective Moho density contrast"]
    density_contrast_sigma: Annotated[Grid, "kg m-3", "its standard deviation"]


def estimate(prior: Grid, assumed: Grid, land_share: Grid, picks: pd.DataFrame) -> Contrast:
    """The contrast and its standard deviation, on the grid of the gravity Moho ``prior`` (km).

    ``assumed`` is the contrast behind that Moho. Continents and oceans each use their own picks.
    """
    cells = decluster.cell_medians(picks, _ROWS)
    at_picks = picks.assign(depth_km=grids.sample(prior, picks["lon"], picks["lat"]))
    cells["gravity_km"] = decluster.cell_medians(at_picks, _ROWS)["depth_km"]
    on_land = grids.sample(land_share, cells["lon"], cells["lat"]) > 0.5
    slope, sigma = np.zeros((2, *prior.shape))
    for part, share in ((cells[on_land], land_share), (cells[~on_land], 1 - land_share)):
        for total, values in zip((slope, sigma), _slopes(part), strict=True):
            total += share * grids.on_mesh(values, Mesh.cells(len(prior)))
    return Contrast(assumed * np.maximum(slope, 0), assumed * sigma)


def _slopes(cells: pd.DataFrame) -> tuple[Array, Array]:
    """β in the window about each 2° cell, and its standard deviation."""
    x, y = cells["depth_km"].to_numpy(), cells["gravity_km"].to_numpy()
    weights = 1 / (1 + (cells["sigma_km"].to_numpy() / _SCATTER_KM) ** 2)
    columns = np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y]) * weights[:, None]
    sites, centres = grids.unit_vectors(cells["lon"], cells["lat"]), grids.unit_vectors(*grids.centres(_ROWS))
    sums = np.array([np.exp((row @ sites.T - 1) / _WINDOW**2) @ columns for row in centres])
    count, sx, sy, sxx, sxy, syy = np.moveaxis(sums, 2, 0)
    count = count + 1e-9
    sxx, sxy, syy = sxx - sx * sx / count, sxy - sx * sy / count, syy - sy * sy / count
    noise = (np.maximum(syy - sxy**2 / (sxx + 1e-6), 0) + 3 * _SCATTER_KM**2) / (np.maximum(count - 2, 0) + 3)
    precision = sxx / noise + _SLOPE_SIGMA**-2
    return (sxy / noise + _SLOPE_SIGMA**-2) / precision, precision**-0.5
