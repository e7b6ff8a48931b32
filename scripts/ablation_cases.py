"""Fit the nonlinear inversion again without each of its ingredients, and fit its simplest rival."""

from isostasy.moho import ablation
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact
from isostasy.pipeline.models.stripping import own_sediments

job = Job(globals())
inputs, settings = job.inputs, job.settings
covariates = ablation.covariates(
    inputs.mantle, (own_sediments(inputs) or inputs.crust1).sediment_thickness
)
job.outputs.ablation_cases = ablation.run(
    exact.finished_fit(inputs, settings),
    covariates,
    settings.exact.block_deg,
    settings.seed,
)
