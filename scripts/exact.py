"""Invert gravity for the Moho with the exact forward model; on the Earth, spread an ensemble about it."""

import pandas as pd

from isostasy.body import EARTH
from isostasy.moho import exact
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem, planet
from isostasy.pipeline.models.exact import solve

job = Job(globals())
inputs, settings = job.inputs, job.settings
if settings.body == EARTH:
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
else:
    problem, solution = planet.solve(inputs, settings)
    job.outputs.planet_exact = crust = problem.result(solution.require("the exact inversion"), settings.output_rows)
    if crust.thickness_km["least"] <= 0:
        job.warn(f"the crust is {crust.thickness_km['least']:.1f} km thick at its thinnest, which no crust can be")
job.outputs.exact_convergence = pd.DataFrame(
    {"iteration": range(1, solution.iterations + 1), "rms_change_m": solution.steps}
)
