"""Invert the Earth's gravity for the Moho with the exact forward model, and spread an ensemble about it."""

import pandas as pd

from isostasy.moho.nonlinear import ensemble_spread, result, seen
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = exact.model(inputs, settings)
solution, parameters = exact.solve(inputs, settings)
solution.require("the exact inversion")
spread = ensemble_spread(
    model.truncated(360),
    parameters,
    settings.exact.ensemble,
    settings.output_rows,
    settings.seed,
)
fitted = int(inputs.exact_scalars["fitted"].sum())
used = seen(
    settings.exact.calibration,
    fitted,
    crystalline=settings.exact.crystalline,
    litho1=settings.has_litho1,
)
sigma = inputs.exact_withheld.calibrated_sigma
job.outputs.exact = result(
    model, parameters, solution, inputs.mantle.bedrock, sigma, spread, used
)
iterations = range(1, solution.iterations + 1)
job.outputs.exact_convergence = pd.DataFrame(
    {"iteration": iterations, "rms_change_m": solution.steps}
)
