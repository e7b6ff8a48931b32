"""Spatial-block cross-validation of the combined Moho against its simpler rivals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isostasy.moho import calibration
from isostasy.moho.nonlinear import Model
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.scoring import blocks, decluster
from isostasy.seismic.combined import Conditioned
from isostasy.seismic.terrain import Terrain

NOTES = {
    "combined": "gravity scalars, covariance and trend all refitted without the withheld blocks",
    "kriging": "picks alone",
    "exact": "no picks; scalars refitted without the withheld blocks",
    "crust1": "not withheld: CRUST1.0 may have seen these picks, as it has many of SeisCruST",
}


def around(lon: Array, lat: Array, rows: int) -> NDArray[np.bool_]:
    """The cells of a global grid that bilinear interpolation reads at these points."""
    needed = np.zeros((rows, 2 * rows), bool)
    for east, north in np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * 90 / rows:
        needed.flat[
            grids.cell_index(lon + east, np.clip(lat + north, -90, 90), rows)
        ] = True
    needed[[0, -1]] |= bool(np.abs(lat).max() > 90 - 90 / rows)
    return needed


def withheld_predictions(
    gravity: Model,
    fitted: calibration.Fit,
    terrain: Terrain,
    picks: pd.DataFrame,
    others: Mapping[str, Grid],
    block_deg: float,
    seed: int,
) -> pd.DataFrame:
    """Each 1° cell's median pick, beside what each model gives there when the cell's block is withheld.

    Models are read from their maps, bilinearly, at the mean position of the cell's picks. ``others`` holds
    the fixed grids ``crust1`` and ``exact_sigma``, in km. Cells are left out if no other fold has picks.
    """
    cells, rows = decluster.cell_medians(picks), len(terrain.bedrock)
    folds = blocks.folds(picks["lon"], picks["lat"], block_deg, seed)

    def within(lon: Array, lat: Array, withheld: pd.DataFrame) -> Array:
        withheld_blocks = blocks.index(withheld["lon"], withheld["lat"], block_deg)
        return np.isin(blocks.index(lon, lat, block_deg), withheld_blocks)

    parts = []
    has_several_folds = np.ptp(folds) > 0
    for fold in np.unique(folds) if has_several_folds else ():
        training, withheld = picks[folds != fold], picks[folds == fold]
        test = cells[within(cells["lon"], cells["lat"], withheld)].assign(
            block_deg=block_deg, fold=fold
        )
        lon, lat = test["lon"].to_numpy(), test["lat"].to_numpy()
        refitted = fitted.without(within(*grids.centres(len(fitted.depth)), withheld))
        prior = gravity.depth(refitted.parameters, rows) / KM
        for name, start in (("kriging", None), ("combined", prior)):
            model = Conditioned(start, terrain, training, seed)
            depth, sigma = model.maps(around(lon, lat, rows))
            test[f"{name}_km"] = grids.sample(np.nan_to_num(depth), lon, lat)
            test[f"{name}_sigma_km"] = grids.sample(np.nan_to_num(sigma), lon, lat)
            test[f"{name}_noise_km"] = model.noise(test)
        test["exact_km"] = grids.sample(prior, lon, lat)
        test["exact_noise_km"] = test["combined_noise_km"]
        for name, grid in others.items():
            test[f"{name}_km"] = grids.sample(grid, lon, lat)
        parts.append(test)
    return pd.concat(parts) if parts else cells.iloc[:0].assign(block_deg=block_deg)


def summarise(predictions: pd.DataFrame) -> pd.DataFrame:
    """RMS and coverage by model and block size.

    ``within_k_sigma`` is for √(moho_sigma² + the cell's pick noise²), and ``within_k_moho_sigma`` leaves the noise out.
    """
    rows = []
    for block, part in predictions.groupby("block_deg"):
        for model, note in NOTES.items():
            error = part[f"{model}_km"] - part["depth_km"]
            row = {
                "model": model,
                "block_deg": block,
                "rms_km": np.sqrt(np.mean(error**2)),
            }
            if f"{model}_sigma_km" in part:
                score = error.abs() / np.hypot(
                    part[f"{model}_sigma_km"], part[f"{model}_noise_km"]
                )
                row |= {f"within_{k}_sigma": np.mean(score <= k) for k in (1, 2)}
                row |= {
                    f"within_{k}_moho_sigma": np.mean(
                        error.abs() <= k * part[f"{model}_sigma_km"]
                    )
                    for k in (1, 2)
                }
            rows.append(
                row | {"mean_km": error.mean(), "cells": len(part), "note": note}
            )
    columns = [
        "model",
        "block_deg",
        "rms_km",
        "within_1_sigma",
        "within_2_sigma",
        "mean_km",
        "cells",
        "note",
    ]
    return pd.DataFrame(
        rows, columns=[*columns, "within_1_moho_sigma", "within_2_moho_sigma"]
    )
