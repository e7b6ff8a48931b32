"""The cross-validation of the combined Moho against its simpler rivals.

A *pick* is one seismic depth of the Moho. The model ``"exact"`` is the Moho from the
nonlinear inversion of gravity, and ``"combined"`` is that Moho with a correction kriged
from the picks. The model ``"kriging"`` interpolates the picks alone, and ``"crust1"``
is the published grid CRUST1.0.

Close picks have similar depths, so a single withheld pick is too easy to predict. The
globe is therefore cut into square *blocks*, which are dealt into *folds*. The picks of
each fold are predicted by models that are fitted without that fold's blocks.
"""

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
from isostasy.seismic.combined import ConditionedMoho
from isostasy.seismic.terrain import Terrain

# The models that are scored, each with a note on the data that went into it. The
# "scalars" are the parameters of the gravity inversion, and the covariance and the
# trend are those of the kriging. SeisCruST is a published set of picks.
_MODEL_NOTES = {
    "combined": (
        "gravity scalars, covariance and trend all refitted without the withheld blocks"
    ),
    "kriging": "picks alone",
    "exact": "no picks; scalars refitted without the withheld blocks",
    "crust1": (
        "not withheld: CRUST1.0 may have seen these picks, as it has many of SeisCruST"
    ),
}

_SUMMARY_COLUMNS = [
    "model",
    "block_deg",
    "rms_km",
    "within_1_sigma",
    "within_2_sigma",
    "mean_km",
    "cells",
    "note",
    "within_1_moho_sigma",
    "within_2_moho_sigma",
]


def withheld_predictions(
    exact_model: Model,
    fitted: calibration.Fit,
    terrain: Terrain,
    picks: pd.DataFrame,
    fixed_grids: Mapping[str, Grid],
    block_deg: float,
    seed: int,
) -> pd.DataFrame:
    """Tabulate each 1° cell's median pick beside the models fitted without its block.

    Scoring one median for each cell stops dense networks of stations from dominating.
    A model is read from its map, bilinearly, at the mean position of the cell's picks.

    Parameters
    ----------
    exact_model
        The gravity inversion, which turns a set of parameters into the Moho
        ``"exact"``. The copy in ``fitted.model`` cannot serve for the maps, because it
        lacks the degrees above `calibration.FIT_DEGREE`.
    fitted
        The fit of those parameters to a *reference*, which is a grid of seismic Moho
        depths. Each fold refits the parameters.
    terrain
        The relief and the other fields that the kriging uses. The maps of the refitted
        models are made on its grid.
    picks
        ``lon`` and ``lat`` in degrees, ``depth_km`` below sea level, and optionally
        ``sigma_km``, the standard deviation that a pick's source states.
    fixed_grids
        The grids that no fold refits, in km: the depth ``"crust1"``, and
        ``"exact_sigma"``, the standard deviation of the Moho from gravity. Each gives
        the column ``<name>_km``.
    block_deg
        The size of the blocks, in degrees.
    seed
        The seed that deals the blocks into folds. It also seeds the kriging, which
        predicts each point from neighbours that are chosen partly at random.

    Returns
    -------
    DataFrame
        The columns of `decluster.cell_medians`, with the median pick as ``depth_km``,
        and ``block_deg``, ``fold`` and each model's depth ``<model>_km``. Every model
        but CRUST1.0 also has two standard deviations about the true Moho:
        ``<model>_sigma_km`` for its own depth, and ``<model>_noise_km`` for the median
        pick. If all picks are in one fold, withholding that fold leaves none to krige,
        and the table is empty.
    """
    cells = decluster.cell_medians(picks)
    pick_folds = blocks.folds(picks["lon"], picks["lat"], block_deg, seed)
    if pick_folds.min() == pick_folds.max():
        return cells.iloc[:0].assign(block_deg=block_deg)

    # Find the block of each pick, each cell of picks, and each cell of the reference.
    pick_blocks = blocks.index(picks["lon"], picks["lat"], block_deg)
    cell_blocks = blocks.index(cells["lon"], cells["lat"], block_deg)
    reference_lon, reference_lat = grids.centres(len(fitted.reference))
    reference_blocks = blocks.index(reference_lon, reference_lat, block_deg)

    rows = len(terrain.bedrock)
    tables = []
    for fold in np.unique(pick_folds):
        training_picks = picks[pick_folds != fold]
        withheld_blocks = pick_blocks[pick_folds == fold]
        withheld_cells = cells[np.isin(cell_blocks, withheld_blocks)]
        table = withheld_cells.assign(block_deg=block_deg, fold=fold)
        lon = table["lon"].to_numpy()
        lat = table["lat"].to_numpy()

        # The reference may contain the withheld picks, so refit without their blocks.
        refitted = fitted.refit_without(np.isin(reference_blocks, withheld_blocks))
        gravity_moho = exact_model.depth(refitted.parameters, rows) / KM

        # Krige the other picks, alone and as a correction to the Moho from gravity.
        # To save work, each map is computed only around the withheld picks, and is NaN
        # elsewhere. A point in line with the centres of the map's cells can still read
        # such a cell with the weight 0. As 0 · NaN is NaN, those cells are set to 0.
        wanted = interpolation_cells(lon, lat, rows)
        for name, prior in (("kriging", None), ("combined", gravity_moho)):
            conditioned = ConditionedMoho(prior, terrain, training_picks, seed)
            depth, sigma = conditioned.maps(wanted)
            table[f"{name}_km"] = grids.sample(np.nan_to_num(depth), lon, lat)
            table[f"{name}_sigma_km"] = grids.sample(np.nan_to_num(sigma), lon, lat)
            table[f"{name}_noise_km"] = conditioned.noise(table)

        # Add the models that are not kriged. The Moho from gravity has no estimate of
        # the picks' noise, and borrows that of the combined Moho.
        table["exact_km"] = grids.sample(gravity_moho, lon, lat)
        table["exact_noise_km"] = table["combined_noise_km"]
        for name, grid in fixed_grids.items():
            table[f"{name}_km"] = grids.sample(grid, lon, lat)
        tables.append(table)
    return pd.concat(tables)


def interpolation_cells(lon: Array, lat: Array, rows: int) -> NDArray[np.bool_]:
    """Mark the cells of a global grid that bilinear interpolation reads at points.

    ``lon`` and ``lat`` are in degrees. The mask has the shape (rows, 2 rows).
    """
    # A cell is 180° / rows wide.
    half_cell = 90 / rows
    is_read = np.zeros((rows, 2 * rows), bool)

    # A step of half a cell east or west, and half a cell north or south, lands in one
    # of the four cells whose centres surround the point. The step stops at a pole.
    for east in (-half_cell, half_cell):
        for north in (-half_cell, half_cell):
            shifted_lat = np.clip(lat + north, -90, 90)
            is_read.flat[grids.cell_index(lon + east, shifted_lat, rows)] = True

    # Beyond the centres of the outermost rows, interpolation reaches across the pole.
    # For simplicity, both polar rows are then marked whole.
    if np.abs(lat).max() > 90 - half_cell:
        is_read[[0, -1]] = True
    return is_read


def summarise(predictions: pd.DataFrame) -> pd.DataFrame:
    """Score the tables of `withheld_predictions`, by size of block and by model.

    ``rms_km`` and ``mean_km`` are those of the model less the picks. ``within_k_sigma``
    is the fraction of cells whose misfit is at most k √(model's sigma² + pick noise²),
    and ``within_k_moho_sigma`` leaves the noise out. Both are NaN for CRUST1.0, which
    has no sigma.
    """
    rows = []
    for block_deg, cells in predictions.groupby("block_deg"):
        for model, note in _MODEL_NOTES.items():
            misfit = cells[f"{model}_km"] - cells["depth_km"]
            row = {
                "model": model,
                "block_deg": block_deg,
                "rms_km": np.sqrt(np.mean(misfit**2)),
                "mean_km": misfit.mean(),
                "cells": len(cells),
                "note": note,
            }
            if f"{model}_sigma_km" in cells:
                moho_sigma = cells[f"{model}_sigma_km"]
                sigma_with_noise = np.hypot(moho_sigma, cells[f"{model}_noise_km"])
                misfit_in_sigmas = misfit.abs() / sigma_with_noise
                for k in (1, 2):
                    is_within_moho_sigma = misfit.abs() <= k * moho_sigma
                    row[f"within_{k}_sigma"] = np.mean(misfit_in_sigmas <= k)
                    row[f"within_{k}_moho_sigma"] = np.mean(is_within_moho_sigma)
            rows.append(row)
    return pd.DataFrame(rows, columns=_SUMMARY_COLUMNS)
