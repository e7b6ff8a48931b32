"""Map the gravity disturbance, each correction and their sum, the refined disturbance."""

from isostasy.field import stripping
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripped

job = Job(globals())
settings = job.settings
observed, potentials, switches = stripped.fields(job.inputs, settings)
job.outputs.corrections = stripping.maps(
    observed.disturbing, potentials.select(switches), settings.output_rows, settings.body
)
