"""Draw the results on the sphere beside those on the ellipsoid."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.geometry import draw

job = Job(globals())

figures = draw(job.inputs.geometry)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
