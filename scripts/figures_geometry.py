"""Draw the sphere beside the ellipsoid."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.geometry import draw

job = Job(globals())
style.save(job.outputs.folder, draw(job.inputs.geometry), job.settings.figures.pdf)
