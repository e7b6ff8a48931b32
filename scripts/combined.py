"""Condition the gravity Moho on the seismic picks, and map the density contrast that they imply."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem
from isostasy.seismic import density_contrast
from isostasy.seismic.combined import Conditioned
from isostasy.seismic.setting import Setting

job = Job(globals())
inputs, prior = job.inputs, job.inputs.exact
setting = Setting.of(exact_problem.model(inputs, job.settings), inputs.relief, inputs.crust1, len(prior.moho_depth))
model = Conditioned(prior.moho_depth, setting, inputs.picks, job.settings.seed)
job.outputs.combined = model.result(prior.used)
job.outputs.combined_covariance = model.summary()
job.outputs.density_contrast = density_contrast.estimate(
    prior.moho_depth, prior.density_contrast, setting.land_share, inputs.picks
)
