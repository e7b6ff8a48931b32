"""Score ctplanet on the cells of a run's cross-validation, into results/accuracy.csv.

    python -m benchmarks.accuracy results/seismic

The rival, ctplanet, inverts the same observed field for a crust of one layer. In each
fold its contrast, filter and mean depth are those that fit the training cells best.
That favours it over our model without picks. The table has our models' scores too.
"""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import seismic_run
from benchmarks.measuring import publish
from benchmarks.problems import OneLayer, use_ducc_in_pyshtools
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import KM
from isostasy.seismic import validation

DEGREE = 180

# Each fold chooses among all pairs of these. The contrasts are in kg/m³.
FILTER_DEGREES = (40, 60, 90)
CONTRASTS = (300, 350, 400, 500)

# ctplanet stops at this largest change of the Moho, which is far below its misfit.
_LARGEST_CHANGE_M = 5.0


def ctplanet_misfits(cells: pd.DataFrame) -> Array:
    """Return ctplanet's depths less those of the cells of picks, in km.

    The result has a row for each pair of filter and contrast, and a column per cell.
    """
    use_ducc_in_pyshtools()
    misfits = []
    for filter_degree, contrast in product(FILTER_DEGREES, CONTRASTS):
        problem = OneLayer(DEGREE, filter_degree, contrast)
        moho = problem.ctplanet(delta_max=_LARGEST_CHANGE_M)
        depth_km = harmonics.evaluate(moho, cells["lon"], cells["lat"]) / KM
        misfits.append(depth_km - cells["depth_km"])
    return np.array(misfits)


def withheld_misfits(misfits: Array, cells: pd.DataFrame) -> Array:
    """Return the misfit at each cell, in km, of the Moho that is fitted without it.

    ``misfits`` is the result of `ctplanet_misfits`. ``cells`` are those of one size of
    block, and their index gives their columns in ``misfits``.
    """
    by_fold = []
    for _, withheld in cells.groupby("fold"):
        training_misfits = misfits[:, cells.index.difference(withheld.index)]

        # Fitting the mean depth removes the bias, so the least scatter is the best fit.
        best = training_misfits.std(axis=1).argmin()
        bias = training_misfits[best].mean()
        by_fold.append(misfits[best, withheld.index] - bias)
    return np.concatenate(by_fold)


def main(run: Path) -> None:
    """Publish the run's scores and ctplanet's, for each size of withheld block."""
    files = sorted(run.glob("moho/validation/blocks_*.csv"))
    if not files:
        raise SystemExit(
            f"{run} has no cross-validation; run a config that names picks first"
        )
    cells = pd.concat([pd.read_csv(file) for file in files], ignore_index=True)
    misfits = ctplanet_misfits(cells)

    rows = []
    for block_deg, block_cells in cells.groupby("block_deg"):
        withheld = withheld_misfits(misfits, block_cells)
        row = {
            "model": "ctplanet",
            "block_deg": block_deg,
            "rms_km": seismic_run.rms(withheld),
            "cells": len(withheld),
            "note": "3 parameters fitted in each fold",
        }
        rows.append(row)

    table = pd.concat([validation.summarise(cells), pd.DataFrame(rows)])
    publish(table.sort_values("block_deg", kind="stable"), "accuracy.csv")


if __name__ == "__main__":
    main(seismic_run.folder_from_command_line())
