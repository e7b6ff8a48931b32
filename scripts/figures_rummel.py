"""Draw the figures of Rummel et al. (1988)."""

from isostasy.papers.published import read_published
from isostasy.papers.rummel.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())
inputs = job.inputs

figures = draw(
    tables=inputs.rummel,
    period=inputs.rummel_period,
    maps=inputs.rummel_maps,
    depths=inputs.depths,
    admittance=inputs.admittance,
    published=read_published(job.input_paths["published"]),
    surface=inputs.relief.surface,
)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
