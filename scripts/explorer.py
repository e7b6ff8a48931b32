"""Write explorer.html, the interactive map of the run's grids."""

from isostasy.pipeline.job import Job
from isostasy.reporting.explorer import page

job = Job(globals())

job.outputs.explorer = page.render(job.inputs, job.settings)
