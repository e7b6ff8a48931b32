"""Draw how many of each paper's published values reproduce."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.scorecard import draw

job = Job(globals())

figures = draw(job.inputs.scorecard)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
