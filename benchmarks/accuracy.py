"""Score ctplanet's inversion on the cells of a run's cross-validation, into results/accuracy.csv.

    python -m benchmarks.accuracy results/seismic

ctplanet inverts the same observed field for a one-layer crust. In each fold its contrast, filter and mean
depth are those that fit the training cells best, which favours it over our model without picks.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.problems import OneLayer
from benchmarks.speed import publish, select_ducc
from isostasy.numerics import harmonics
from isostasy.seismic import validation


def main(run: Path) -> None:
    """Add ctplanet's rows to the run's own."""
    files = sorted(run.glob("moho/validation/blocks_*.csv"))
    if not files:
        raise SystemExit(
            f"{run} has no cross-validation; run a config that names picks first"
        )
    cells = pd.concat(map(pd.read_csv, files), ignore_index=True)
    select_ducc()
    mohos = [
        OneLayer(180, half, contrast).ctplanet(delta_max=5.0)
        for half, contrast in product((40, 60, 90), (300, 350, 400, 500))
    ]
    errors = np.array(
        [
            harmonics.evaluate(moho, cells["lon"], cells["lat"]) / 1e3
            - cells["depth_km"]
            for moho in mohos
        ]
    )
    rows = []
    for block, part in cells.groupby("block_deg"):
        withheld = []
        for _, test in part.groupby("fold"):
            training = errors[:, part.index.difference(test.index)]
            best = training.std(axis=1).argmin()
            withheld += list(errors[best, test.index] - training[best].mean())
        rms = np.sqrt(np.mean(np.square(withheld)))
        rows.append(
            {
                "model": "ctplanet",
                "block_deg": block,
                "rms_km": rms,
                "cells": len(withheld),
                "note": "3 parameters fitted in each fold",
            }
        )
    table = pd.concat([validation.summarise(cells), pd.DataFrame(rows)])
    publish(table.sort_values("block_deg", kind="stable"), "accuracy.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/seismic"))
