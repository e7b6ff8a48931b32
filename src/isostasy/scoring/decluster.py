"""Seismic picks referred to sea level, and reduced to one robust value in each grid cell."""

import numpy as np
import pandas as pd

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM

_TYPICAL_SIGMA_KM = 2.0  # the error of a pick that states none, which every pick is taken to have as well


def below_sea_level(picks: pd.DataFrame, datum: str, surface: Grid) -> pd.DataFrame:
    """Picks whose depths count from sea level. ``surface`` is the height in m of land, ice or sea floor."""
    if datum == "sea_level":
        return picks
    return picks.assign(
        depth_km=picks["depth_km"]
        - grids.sample(surface, picks["lon"], picks["lat"]) / KM
    )


def cell_medians(picks: pd.DataFrame, rows: int = 180) -> pd.DataFrame:
    """``depth_km`` (the median), ``lon`` and ``lat`` (the mean position) and ``count`` of each occupied cell.

    Stated uncertainties weight all three: ``count`` is the number of typical picks that the cell's are worth,
    and where that is below one, ``sigma_km`` is the error they add. Otherwise these are the plain figures.
    """
    sigma = picks["sigma_km"].fillna(0) if "sigma_km" in picks else 0.0
    lon = (picks["lon"] + 180) % 360 - 180
    table = picks.assign(
        lon=lon,
        cell=grids.cell_index(lon, picks["lat"], rows),
        count=1 / (1 + (sigma / _TYPICAL_SIGMA_KM) ** 2),
    ).sort_values(["cell", "depth_km"], kind="stable")
    weights = table.groupby("cell")["count"]
    above, total = weights.cumsum(), weights.transform("sum")
    lower = table[above >= total * (0.5 - 1e-9)].groupby("cell")["depth_km"].first()
    upper = table[above > total * (0.5 + 1e-9)].groupby("cell")["depth_km"].first()
    position = (
        table[["lon", "lat"]]
        .mul(table["count"] / total, axis=0)
        .groupby(table["cell"])
        .sum()
    )
    count = weights.sum().clip(lower=1)
    added = _TYPICAL_SIGMA_KM * np.sqrt(1 / weights.sum() - 1 / count)
    cells = position.assign(depth_km=(lower + upper) / 2, count=count, sigma_km=added)
    return cells.reset_index(drop=True).astype(np.float64)
