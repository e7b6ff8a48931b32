"""Draw the figures of Tenzer and Bagherbandi (2012)."""

from isostasy.papers.published import read_published
from isostasy.papers.tenzer.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())
inputs = job.inputs

figures = draw(
    tables=inputs.tenzer,
    period=inputs.tenzer_period,
    maps=inputs.tenzer_maps,
    published=read_published(job.input_paths["published"]),
    surface=inputs.relief.surface,
)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
