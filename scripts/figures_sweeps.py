"""Draw the figures of the sweeps."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.sweeps import draw

job = Job(globals())
inputs = job.inputs
figures = draw(inputs.sweeps)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
