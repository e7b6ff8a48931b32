"""Measure what the observed gravity is worth at each filter, into results/gravity.csv.

    python -m benchmarks.gravity results/seismic

The rival of the model `exact` is the same model without the observed gravity. Both are
fitted to CRUST1.0 again at every filter, so that each can be given its best one. The
table has their RMS misfits, in km: to CRUST1.0 by area, to all cells of picks, and to
the cells of the picks that came after CRUST1.0.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks import seismic_run
from benchmarks.measuring import publish
from isostasy.moho import calibration
from isostasy.moho.nonlinear import Model
from isostasy.numerics.units import KM
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.models import exact
from isostasy.pipeline.settings import Settings
from isostasy.scoring import decluster

FILTER_DEGREES = (50, 70, 100, 150, 200, 300, 10_000)
"""The degrees at which the filter halves the Moho. The last is no filter at all."""


def fit_at_each_filter(
    model: Model, inputs: Artifacts, settings: Settings
) -> Iterator[tuple[int, calibration.Fit]]:
    """Yield each filter's degree, and the model's fit to CRUST1.0 with that filter."""
    reference = calibration.reference_depths(inputs.crust1.moho_depth, region=None)

    # Fit what the run fitted, but for the filter, which any number holds fixed.
    choices = exact.choices(settings)
    with_fixed_filter = choices | {"filter_degree": FILTER_DEGREES[0]}
    _, free_names = calibration.starting_parameters(with_fixed_filter, model)

    # The first fit starts from the run's parameters, and each other from the last fit.
    parameters = calibration.configured_parameters(choices, inputs.exact_scalars)
    for degree in FILTER_DEGREES:
        start = replace(parameters, filter_degree=degree)
        fit = calibration.fit(model, reference, start, free_names)
        yield degree, fit
        parameters = fit.parameters


def main(run: Path) -> None:
    """Publish the misfits with gravity and without it, at each filter."""
    inputs, settings = seismic_run.load(run)
    model = exact.model(inputs, settings)
    models = {
        "with": model,
        "without": replace(model, observed=0 * model.observed, low_degrees="keep"),
    }

    picks = inputs.picks
    later_picks = picks[picks["year"] > seismic_run.CRUST1_YEAR]
    cells_by_column = {
        "picks_km": decluster.cell_medians(picks),
        "later_km": decluster.cell_medians(later_picks),
    }

    rows = []
    for gravity, candidate in models.items():
        for degree, fit in fit_at_each_filter(candidate, inputs, settings):
            row = {
                "gravity": gravity,
                "filter_degree": degree,
                "crust1_km": fit.rms(fit.weights) / KM,
            }
            for column, cells in cells_by_column.items():
                misfit = seismic_run.misfit_at(cells, fit.depth / KM)
                row[column] = seismic_run.rms(misfit)
            rows.append(row)
    publish(pd.DataFrame(rows), "gravity.csv")


if __name__ == "__main__":
    main(seismic_run.folder_from_command_line())
