"""Draw the results of each sweep against the settings that it varies."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.sweeps import draw

job = Job(globals())

figures = draw(job.inputs.sweeps)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
