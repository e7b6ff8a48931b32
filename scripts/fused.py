"""Merge the combined Moho with published Moho grids."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem, fusion
from isostasy.seismic.fused import Fusion
from isostasy.seismic.setting import Setting

job = Job(globals())
inputs, settings = job.inputs, job.settings
setting = Setting.of(exact_problem.model(inputs, settings), inputs.relief, inputs.crust1, len(inputs.exact.moho_depth))
job.outputs.fused = Fusion(inputs.combined, inputs.exact.moho_sigma, setting, inputs.picks).merge(
    fusion.published(inputs, settings), inputs.picks, inputs.forecast_cells
)
