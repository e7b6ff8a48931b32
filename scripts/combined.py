"""Correct the Moho from gravity with seismic picks, which gives the combined Moho.

The picks also imply a density contrast at the Moho, which is mapped in kg/m³.
"""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic import density_contrast
from isostasy.seismic.combined import ConditionedMoho

job = Job(globals())
inputs = job.inputs
settings = job.settings

# The prior is the Moho of the nonlinear inversion, in km. The terrain holds the maps
# that are known everywhere, such as the share of land in each cell.
prior = inputs.exact
terrain = seismic.terrain(inputs, settings)

conditioned = ConditionedMoho(
    prior.moho_depth, terrain, inputs.picks, seed=settings.seed
)

# The result inherits ``used``, the notes on the references that the prior depends on.
job.outputs.combined = conditioned.result(prior.used)
job.outputs.combined_covariance = conditioned.summary()

job.outputs.density_contrast = density_contrast.estimate(
    prior.moho_depth, prior.density_contrast, terrain.land_share, inputs.picks
)
