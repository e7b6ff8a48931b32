"""Merge the combined Moho with published Moho grids."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic.fused import Fusion

job = Job(globals())
inputs, settings = job.inputs, job.settings
terrain = seismic.terrain(inputs, settings)
job.outputs.fused = Fusion(
    inputs.combined, inputs.exact.moho_sigma, terrain, inputs.picks
).merge(seismic.published(inputs, settings), inputs.picks, inputs.forecast_cells)
