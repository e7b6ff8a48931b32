"""Map the gravity disturbance, each correction, and the refined disturbance.

The refined disturbance is the sum of the others.
"""

from isostasy.field.stripping import correction_maps
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping

job = Job(globals())
settings = job.settings

observed, potentials = stripping.on_sphere(job.inputs, settings)
corrections = potentials.select(stripping.switches(settings))

job.outputs.corrections = correction_maps(
    observed.disturbing, corrections, settings.output_rows, settings.body
)
