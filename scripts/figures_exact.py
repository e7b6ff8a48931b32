"""Draw the figures of the nonlinear inversion."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.exact import draw

job = Job(globals())
inputs = job.inputs
settings = job.settings

figures = draw(
    Atlas(inputs.relief.surface, settings.region),
    moho=inputs.exact,
    ablation=inputs.ablation,
    by_setting=inputs.ablation_by_setting,  # the ablation's misfits by terrain
    surface=inputs.exact_surface,  # the misfit over contrast and mean depth
    steps=inputs.exact_convergence,
)
style.save(job.outputs.folder, figures, pdf=settings.figures.pdf)
