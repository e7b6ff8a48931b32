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
_SLOPE_SIGMA = (
    0.5  # of the prior β = 1, which stands where there are no picks or no relief
)
_SCATTER_KM = 3.0  # about the regression, until a window's own cells outweigh it
_PRIOR_CELLS = 3  # how many cells that scatter is worth


@dataclass(frozen=True, eq=False)
class Contrast:
    """Two global grids."""

    density_contrast: Annotated[Grid, "kg m-3", "effective Moho density contrast"]
    density_contrast_sigma: Annotated[Grid, "kg m-3", "its standard deviation"]


def estimate(
    prior: Grid, assumed: Grid, land_share: Grid, picks: pd.DataFrame
) -> Contrast:
    """The contrast and its standard deviation, on the grid of the gravity Moho ``prior`` (km).

    ``assumed`` is the contrast behind that Moho. Continents and oceans each use their own picks.
    """
    cells = decluster.cell_medians(picks, _ROWS)
    at_picks = picks.assign(depth_km=grids.sample(prior, picks["lon"], picks["lat"]))
    cells["gravity_km"] = decluster.cell_medians(at_picks, _ROWS)["depth_km"]
    on_land = grids.sample(land_share, cells["lon"], cells["lat"]) > 0.5
    slope, sigma = np.zeros((2, *prior.shape))
    for part, share in (
        (cells[on_land], land_share),
        (cells[~on_land], 1 - land_share),
    ):
        for total, values in zip((slope, sigma), _slopes(part), strict=True):
            total += share * grids.on_mesh(values, Mesh.cells(len(prior)))
    return Contrast(assumed * np.maximum(slope, 0), assumed * sigma)


def _slopes(cells: pd.DataFrame) -> tuple[Array, Array]:
    """β in the window about each 2° cell, and its standard deviation."""
    seismic, gravity = cells["depth_km"].to_numpy(), cells["gravity_km"].to_numpy()
    weights = 1 / (1 + (cells["sigma_km"].to_numpy() / _SCATTER_KM) ** 2)
    products = [
        np.ones_like(seismic),
        seismic,
        gravity,
        seismic**2,
        seismic * gravity,
        gravity**2,
    ]
    weighted = np.column_stack(products) * weights[:, None]

    sites = grids.unit_vectors(cells["lon"], cells["lat"])
    sums = []
    for row in grids.unit_vectors(*grids.centres(_ROWS)):
        window = np.exp((row @ sites.T - 1) / _WINDOW**2)
        sums.append(window @ weighted)
    count, seismic_sum, gravity_sum, seismic_squares, cross, gravity_squares = (
        np.moveaxis(np.array(sums), 2, 0)
    )

    # From here on, the sums of products are about each window's own means.
    count = count + 1e-9
    seismic_squares = seismic_squares - seismic_sum**2 / count
    gravity_squares = gravity_squares - gravity_sum**2 / count
    cross = cross - seismic_sum * gravity_sum / count

    unexplained = np.maximum(gravity_squares - cross**2 / (seismic_squares + 1e-6), 0)
    freedom = np.maximum(count - 2, 0)
    variance = (unexplained + _PRIOR_CELLS * _SCATTER_KM**2) / (freedom + _PRIOR_CELLS)
    prior_precision = _SLOPE_SIGMA**-2
    precision = seismic_squares / variance + prior_precision
    slope = (cross / variance + prior_precision) / precision
    return slope, precision**-0.5
