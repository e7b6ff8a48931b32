"""Draw the figures of Sjöberg (2009)."""

from isostasy.papers.sjoberg.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())
inputs = job.inputs
figures = draw(inputs.closed_loop)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
