"""Invert the Earth's gravity for the Moho, with the exact forward model.

An ensemble about that Moho shows how far it depends on the model's parameters.
"""

import pandas as pd

from isostasy.moho import ensemble, exact_result
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact

ENSEMBLE_DEGREE = 360
"""The highest degree of the ensemble, each member of which costs a whole inversion."""

job = Job(globals())
inputs = job.inputs
settings = job.settings

# A parameter takes the config's value or, where the config says "fit", the fitted one.
model = exact.model(inputs, settings)
solution, parameters = exact.solve(inputs, settings)

# Stop now if the inversion failed, before the ensemble takes its time.
solution.require("the exact inversion")

# This is the Moho's standard deviation, in m, when the parameters vary at random.
spread = ensemble.ensemble_spread(
    model.truncated(ENSEMBLE_DEGREE),
    parameters,
    members=settings.exact.ensemble,
    rows=settings.output_rows,
    seed=settings.seed,
)

# Note which references this Moho depends on, so that no score passes for independent.
# The table has a row for each parameter, and says whether it was fitted to the
# reference that exact.calibration names.
fitted_count = int(inputs.exact_scalars["fitted"].sum())
reference_notes = exact_result.reference_notes(
    settings.exact.calibration,
    fitted_count,
    crystalline=settings.exact.crystalline,
    litho1=settings.has_litho1,
)

# The Moho's error σ is not that spread, but comes from its misfit in withheld blocks.
job.outputs.exact = exact_result.stored_moho(
    model,
    parameters,
    solution,
    bedrock=inputs.mantle.bedrock,
    sigma_km=inputs.exact_withheld.calibrated_sigma,
    spread=spread,
    notes=reference_notes,
)

iterations = range(1, solution.iterations + 1)
job.outputs.exact_convergence = pd.DataFrame(
    {"iteration": iterations, "rms_change_m": solution.steps}
)
