"""Fit the nonlinear inversion again without each of its ingredients in turn.

Its simplest rival is fitted too: a regression without physics, on maps such as the
height and the age of the sea floor (the *covariates*). Each case is scored on the same
square blocks of the reference Moho, which are withheld from its fit.
"""

from isostasy.moho import ablation
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact
from isostasy.pipeline.models.stripping import own_sediments

job = Job(globals())
inputs = job.inputs
settings = job.settings

# The user's sediments, if the config names any, take the place of CRUST1.0's.
sediments = own_sediments(inputs) or inputs.crust1
covariates = ablation.covariates(inputs.mantle, sediments.sediment_thickness)

full_fit = exact.finished_fit(inputs, settings)
job.outputs.ablation_cases = ablation.run(
    full_fit, covariates, block_deg=settings.exact.block_deg, seed=settings.seed
)
