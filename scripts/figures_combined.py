"""Draw the figures of the combined Moho."""

from itertools import chain

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.combined import draw, draw_fused

job = Job(globals())
inputs = job.inputs
atlas = Atlas(inputs.relief.surface, job.settings.region)
figures = draw(
    atlas,
    inputs.combined,
    inputs.exact,
    inputs.picks,
    inputs.density_contrast,
    inputs.cross_validation,
)
style.save(
    job.outputs.folder,
    chain(figures, draw_fused(atlas, inputs.fused)),
    job.settings.figures.pdf,
)
