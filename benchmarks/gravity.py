"""Measure what the observed gravity is worth at each filter, into results/gravity.csv.

    python -m benchmarks.gravity results/seismic

The model with gravity and the model without it are each fitted to CRUST1.0 again at every filter, so that each side
can be given its best one.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.remote import finished_run
from benchmarks.speed import publish
from isostasy.moho import calibration
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.models import exact
from isostasy.scoring import decluster

FILTERS = (50, 70, 100, 150, 200, 300, 10_000)  # the last is no filter at all


def main(run: Path) -> None:
    """The RMS in km against CRUST1.0 by area, at all cells of picks, and at those of the picks after 2013."""
    inputs, settings = finished_run(run)
    model, picks = exact.model(inputs, settings), inputs.picks
    reference = calibration.reference_depths(inputs.crust1.moho_depth, None)
    cells = {
        "picks": decluster.cell_medians(picks),
        "later": decluster.cell_medians(picks[picks["year"] > 2013]),
    }
    sides = {
        "with": model,
        "without": replace(model, observed=0 * model.observed, low_degrees="keep"),
    }
    rows = []
    for side, problem in sides.items():
        parameters = calibration.configured_parameters(
            exact.choices(settings), inputs.exact_scalars
        )
        _, free = calibration.starting_parameters(
            exact.choices(settings) | {"filter_degree": FILTERS[0]}, problem
        )
        for degree in FILTERS:
            fit = calibration.fit(
                problem, reference, replace(parameters, filter_degree=degree), free
            )
            row = {
                "gravity": side,
                "filter_degree": degree,
                "crust1_km": fit.rms(fit.weights) / KM,
            }
            for name, part in cells.items():
                error = (
                    grids.sample(fit.depth / KM, part["lon"], part["lat"])
                    - part["depth_km"]
                )
                row[f"{name}_km"] = np.sqrt(np.mean(error**2))
            rows.append(row)
            parameters = fit.parameters
    publish(pd.DataFrame(rows), "gravity.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/seismic"))
