"""Stop before the long jobs if the relief and the gravity do not describe the same body in the same way."""

from isostasy.body import EARTH
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement

job = Job(globals())
relief = job.inputs.relief
table = agreement.relief_with_gravity(
    relief.surface, job.inputs.gravity.disturbing, relief.resolved_degree
)
agreement.require_matching_relief(table)
if job.settings.body != EARTH:
    agreement.require_shape(
        relief.surface, job.inputs.gravity.disturbing, job.settings.body
    )
job.outputs.agreement = table
