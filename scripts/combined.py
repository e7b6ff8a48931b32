"""Condition the gravity Moho on the seismic picks, and map the density contrast that they imply."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic import density_contrast
from isostasy.seismic.combined import Conditioned

job = Job(globals())
inputs, prior = job.inputs, job.inputs.exact
terrain = seismic.terrain(inputs, job.settings)
model = Conditioned(prior.moho_depth, terrain, inputs.picks, job.settings.seed)
job.outputs.combined = model.result(prior.used)
job.outputs.combined_covariance = model.summary()
job.outputs.density_contrast = density_contrast.estimate(
    prior.moho_depth, prior.density_contrast, terrain.land_share, inputs.picks
)
