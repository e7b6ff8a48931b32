"""The one race that is fair to a published grid: train on the picks up to its year, and score on later ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.scoring import blocks, decluster
from isostasy.seismic.combined import Conditioned
from isostasy.seismic.fused import Fusion, Published
from isostasy.seismic.terrain import Terrain

COLUMNS = [
    "model",
    "rms_km",
    "cells",
    "mean_km",
    "within_1_sigma",
    "within_2_sigma",
    "note",
]
_BLOCK_DEG = 5


def predictions(
    prior: Grid,
    prior_sigma: Grid,
    terrain: Terrain,
    picks: pd.DataFrame,
    crust1: Grid,
    published: Mapping[str, Published],
    year: int,
    seed: int,
) -> pd.DataFrame:
    """The median of the later picks in each 1° cell beside each model, in km; empty without early and late picks.

    Picks without a year count as early. Grids that may have seen later picks are left out of the fusion.
    """
    is_later = picks["year"] > year if "year" in picks else np.zeros(len(picks), bool)
    early, later = picks[~is_later], picks[is_later]
    if early.empty or later.empty:
        return decluster.cell_medians(picks.iloc[:0])
    cells = decluster.cell_medians(later)
    lon, lat = cells["lon"].to_numpy(), cells["lat"].to_numpy()
    model = Conditioned(prior, terrain, early, seed)
    fusion = Fusion(model.result({}), prior_sigma, terrain, early)
    maps = {
        "crust1": crust1,
        "exact": prior,
        "exact_sigma": prior_sigma,
        "combined": fusion.combined.moho_depth,
    }
    for name, grid in (maps | {"combined_sigma": fusion.combined.moho_sigma}).items():
        cells[f"{name}_km"] = grids.sample(grid, lon, lat)
    cells["plain_mean_km"], cells["noise_km"] = (
        (cells["crust1_km"] + cells["combined_km"]) / 2,
        model.noise(cells),
    )

    fair = {
        name: grid
        for name, grid in published.items()
        if grid.year is not None and grid.year <= year
    }
    folds = blocks.folds(lon, lat, _BLOCK_DEG, seed)
    for fold in np.unique(folds):
        test = folds == fold
        withheld = np.isin(
            blocks.index(picks["lon"], picks["lat"], _BLOCK_DEG),
            blocks.index(lon, lat, _BLOCK_DEG)[test],
        )
        fused = fusion.merge(fair, picks[~(withheld & is_later)], cells[~test])
        for name, grid in (
            ("fused_km", fused.moho_depth),
            ("fused_sigma_km", fused.moho_sigma),
        ):
            cells.loc[test, name] = grids.sample(grid, lon[test], lat[test])
    return cells


def summarise(cells: pd.DataFrame, year: int) -> pd.DataFrame:
    """The scores of `predictions`. Coverage includes the noise of the picks."""
    notes = {
        "crust1": "published in 2013"
        + ("" if year >= 2013 else ", so it may have seen the later picks"),
        "exact": "sees none of the later picks",
        "combined": f"trained on the picks up to {year}",
        "fused": f"that and the grids of up to {year}, whose errors are fitted without each {_BLOCK_DEG}° block",
        "plain_mean": "the mean of crust1 and combined",
    }
    rows = []
    for model, note in notes.items() if len(cells) else ():
        error = cells[f"{model}_km"] - cells["depth_km"]
        row = {
            "model": model,
            "rms_km": np.sqrt(np.mean(error**2)),
            "cells": len(cells),
            "mean_km": error.mean(),
        }
        if f"{model}_sigma_km" in cells:
            score = error.abs() / np.hypot(
                cells[f"{model}_sigma_km"], cells["noise_km"]
            )
            row |= {f"within_{k}_sigma": np.mean(score <= k) for k in (1, 2)}
        rows.append(row | {"note": note})
    return pd.DataFrame(rows, columns=COLUMNS)
