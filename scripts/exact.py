"""Invert gravity for the Moho with the exact forward model, and spread an ensemble about it."""

import pandas as pd

from isostasy.moho import exact
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem
from isostasy.pipeline.models.exact import solve

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = exact_problem.model(inputs, settings)
solution, scalars = solve(inputs, settings)
solution.require("the exact inversion")
spread = exact.ensemble_spread(
    model.truncated(360), scalars, settings.exact.ensemble, settings.output_rows, settings.seed
)
fitted = int(inputs.exact_scalars["fitted"].sum())
used = exact.seen(
    settings.exact.calibration, fitted, crystalline=settings.exact.crystalline, litho1=settings.has_litho1
)
job.outputs.exact = exact.result(model, scalars, solution, inputs.exact_withheld.calibrated_sigma, spread, used)
job.outputs.exact_convergence = pd.DataFrame(
    {"iteration": range(1, solution.iterations + 1), "rms_change_m": solution.steps}
)
