"""Merge the combined Moho with published Moho grids."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import fusion, surroundings
from isostasy.seismic.fused import Fusion

job = Job(globals())
inputs, settings = job.inputs, job.settings
setting = surroundings.setting(inputs, settings)
job.outputs.fused = Fusion(inputs.combined, inputs.exact.moho_sigma, setting, inputs.picks).merge(
    fusion.published(inputs, settings), inputs.picks, inputs.forecast_cells
)
