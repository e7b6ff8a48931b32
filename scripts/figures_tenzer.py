"""Draw the figures of Tenzer and Bagherbandi (2012)."""

from isostasy.papers.published import read_published
from isostasy.papers.tenzer.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())
inputs = job.inputs
figures = draw(
    inputs.tenzer,
    inputs.tenzer_period,
    inputs.tenzer_maps,
    read_published(job.input_paths["published"]),
    inputs.relief.surface,
)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
