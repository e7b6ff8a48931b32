"""Stop before the long jobs if the relief matches the gravity only when it is turned, flipped or negated."""

from isostasy.pipeline.job import Job
from isostasy.scoring import agreement

job = Job(globals())
relief = job.inputs.relief
table = agreement.relief_with_gravity(relief.surface, job.inputs.gravity.disturbing, relief.resolved_degree)
agreement.require_matching_relief(table)
job.outputs.agreement = table
