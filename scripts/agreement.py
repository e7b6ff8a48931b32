"""Check that the relief and the gravity describe the same body in the same way.

The long jobs wait for this one, so a flipped or mistaken input stops the run early.
"""

from isostasy.body import EARTH
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement

job = Job(globals())
body = job.settings.body
relief = job.inputs.relief
potential = job.inputs.gravity.disturbing

correlations = agreement.correlate_relief_with_gravity(
    relief.surface, potential, relief.resolved_degree
)
agreement.require_matching_relief(correlations)

# The relief of another body must count from a sphere, and so hold its flattening.
if body != EARTH:
    agreement.require_shape(relief.surface, potential, body)

job.outputs.agreement = correlations
