"""Merge the combined Moho with published Moho grids, each weighted by its error."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic.fused import Fusion

job = Job(globals())
inputs = job.inputs
settings = job.settings

fusion = Fusion(
    combined=inputs.combined,
    prior_sigma=inputs.exact.moho_sigma,
    terrain=seismic.terrain(inputs, settings),
    picks=inputs.picks,
)
published_grids = seismic.published(inputs, settings)
job.outputs.fused = fusion.merge(published_grids, inputs.picks, inputs.forecast_cells)
