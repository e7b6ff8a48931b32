"""Map the gravity disturbance, each correction and their sum, the refined disturbance."""

from isostasy.field.stripping import maps
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping

job = Job(globals())
settings = job.settings
observed, potentials = stripping.on_sphere(job.inputs, settings)
chosen = potentials.select(stripping.switches(settings))
job.outputs.corrections = maps(
    observed.disturbing, chosen, settings.output_rows, settings.body
)
