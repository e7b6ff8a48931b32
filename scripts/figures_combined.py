"""Draw the figures of the combined Moho and of the fused one.

The combined Moho is that from gravity, corrected with seismic picks. The fused one
merges it with published grids.
"""

from itertools import chain

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.combined import draw, draw_fused

job = Job(globals())
inputs = job.inputs
settings = job.settings

atlas = Atlas(inputs.relief.surface, settings.region)
combined_figures = draw(
    atlas,
    moho=inputs.combined,
    prior=inputs.exact,
    picks=inputs.picks,
    contrast=inputs.density_contrast,
    scores=inputs.cross_validation,
)
fused_figures = draw_fused(atlas, inputs.fused)

figures = chain(combined_figures, fused_figures)
style.save(job.outputs.folder, figures, pdf=settings.figures.pdf)
