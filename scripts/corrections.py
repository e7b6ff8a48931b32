"""Map the gravity disturbance, each correction, and the refined disturbance.

The corrections strip the topography, the sea, the ice and the sediments. The refined
disturbance is the observed one plus all of them. The maps are in mGal.
"""

from isostasy.field.stripping import correction_maps
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping

job = Job(globals())
settings = job.settings

# The maps lie on the sphere. A correction that is switched off becomes zero.
observed, potentials = stripping.on_sphere(job.inputs, settings)
corrections = potentials.select(stripping.switches(settings))

job.outputs.corrections = correction_maps(
    observed.disturbing, corrections, settings.output_rows, settings.body
)
