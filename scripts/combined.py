"""Condition the gravity Moho on seismic picks, and map the contrast that they imply."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic import density_contrast
from isostasy.seismic.combined import ConditionedMoho

job = Job(globals())
inputs = job.inputs
settings = job.settings

prior = inputs.exact
terrain = seismic.terrain(inputs, settings)

conditioned = ConditionedMoho(
    prior.moho_depth, terrain, inputs.picks, seed=settings.seed
)
job.outputs.combined = conditioned.result(prior.used)
job.outputs.combined_covariance = conditioned.summary()

job.outputs.density_contrast = density_contrast.estimate(
    prior.moho_depth, prior.density_contrast, terrain.land_share, inputs.picks
)
