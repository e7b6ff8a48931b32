"""Seismic picks, referred to sea level and reduced to one value in each grid cell.

A *pick* is one seismic depth of the Moho. Picks come as a table with the columns
``lon`` and ``lat`` in degrees, ``depth_km``, and perhaps ``sigma_km``, the uncertainty
that their source states. They cluster where stations are dense. Keeping one value for
each cell, or *declustering*, stops those places from dominating a statistic or a fit.
"""

import numpy as np
import pandas as pd

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM

# Every pick is taken to have this error, in quadrature with any that it states. The
# larger it is, the less the stated uncertainties matter.
_TYPICAL_SIGMA_KM = 2.0

# In a weighted median, a running sum of weights counts as exactly half of their total
# if it misses that half by no more than this share of the total.
_ROUNDING_MARGIN = 1e-9


def below_sea_level(picks: pd.DataFrame, datum: str, surface: Grid) -> pd.DataFrame:
    """Return the picks with ``depth_km`` counted from sea level.

    The grid ``surface`` is the height of the land, the ice or the sea floor, in m.
    ``datum`` is the level from which the given depths count. With ``"surface"`` the
    height of the surface is subtracted from them, and with ``"sea_level"`` they stay.
    """
    if datum == "sea_level":
        return picks
    height_km = grids.sample(surface, picks["lon"], picks["lat"]) / KM
    return picks.assign(depth_km=picks["depth_km"] - height_km)


def cell_medians(picks: pd.DataFrame, rows: int = 180) -> pd.DataFrame:
    """Reduce the picks in each cell of a grid to their weighted median.

    The grid has ``rows`` rows, so its cells are 1° wide by default. Every pick has the
    typical error σ₀, and may state a further error σ in ``sigma_km``. Its weight is its
    precision relative to that of a pick which states none:

        w = σ₀² / (σ₀² + σ²) = 1 / (1 + (σ/σ₀)²)

    The weights in a cell add up to W. The cell is given the variance of a weighted
    mean, σ₀² / W. The result splits that into a ``count`` and an added error, which is
    the cell's ``sigma_km``:

        σ₀² / W = σ₀² / count + sigma_km²,        count = max(W, 1)

    A cell that is worth less than one typical pick thus counts as one pick with an
    error of its own. The split matters when `seismic.combined` later kriges the cells.
    The kriging estimates a pick's variance itself, in place of σ₀², and divides that by
    the count, but it takes ``sigma_km`` as given. So a lone pick keeps the error that
    it states, whatever the kriging estimates.

    If no pick states an error, every weight is 1 and the count is the number of picks.

    Returns
    -------
    pandas.DataFrame
        A row for each cell that holds a pick, with these columns.

        ``lon``, ``lat``
            The weighted mean position, with longitudes from −180° to 180°.
        ``depth_km``
            The weighted median.
        ``count``
            W, the cell's effective number of picks, but at least 1.
        ``sigma_km``
            The error to add where W is below 1. Elsewhere it is zero.
    """
    # Give each pick its weight. A missing uncertainty adds no error.
    stated_sigma = picks["sigma_km"].fillna(0) if "sigma_km" in picks else 0.0
    weight = 1 / (1 + (stated_sigma / _TYPICAL_SIGMA_KM) ** 2)

    # Wrap the longitudes, or 359.5° and −0.5° would not average to a place in their
    # cell. Then sort each cell's picks by depth, as the median needs them.
    lon = (picks["lon"] + 180) % 360 - 180
    cell = grids.cell_index(lon, picks["lat"], rows)
    picks = picks.assign(lon=lon, cell=cell, weight=weight)
    picks = picks.sort_values(["cell", "depth_km"], kind="stable")

    # Average the positions in each cell.
    weights_by_cell = picks.groupby("cell")["weight"]
    share_of_cell = picks["weight"] / weights_by_cell.transform("sum")
    weighted_positions = picks[["lon", "lat"]].mul(share_of_cell, axis=0)
    positions = weighted_positions.groupby(picks["cell"]).sum()

    # Split the variance of each cell: sigma_km² = σ₀² (1 / W − 1 / count).
    total_weight = weights_by_cell.sum()
    count = total_weight.clip(lower=1)
    added_sigma = _TYPICAL_SIGMA_KM * np.sqrt(1 / total_weight - 1 / count)

    cells = positions.assign(
        depth_km=_weighted_median_depths(picks),
        count=count,
        sigma_km=added_sigma,
    )
    return cells.reset_index(drop=True).astype(np.float64)


def _weighted_median_depths(picks: pd.DataFrame) -> pd.Series:
    """Return the weighted median of ``depth_km`` in each ``cell``.

    The picks must be sorted by depth within each cell. The median is the depth at which
    the running sum of ``weight`` passes half of the cell's total. If the sum meets that
    half exactly, the median lies midway between that pick and the next.
    """
    weights_by_cell = picks.groupby("cell")["weight"]
    running_weight = weights_by_cell.cumsum()
    total_weight = weights_by_cell.transform("sum")

    # The first pick to reach the half is also the first to exceed it, unless the sum
    # meets the half exactly. So the mean of these two depths serves in both cases.
    reaches_half = running_weight >= total_weight * (0.5 - _ROUNDING_MARGIN)
    exceeds_half = running_weight > total_weight * (0.5 + _ROUNDING_MARGIN)
    lower_median = picks[reaches_half].groupby("cell")["depth_km"].first()
    upper_median = picks[exceeds_half].groupby("cell")["depth_km"].first()
    return (lower_median + upper_median) / 2
