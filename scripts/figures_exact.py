"""Draw the figures of the nonlinear inversion."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.exact import draw

job = Job(globals())
inputs = job.inputs
atlas = Atlas(inputs.relief.surface, job.settings.region)
figures = draw(
    atlas,
    inputs.exact,
    inputs.ablation,
    inputs.ablation_by_setting,
    inputs.exact_surface,
    inputs.exact_convergence,
)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
