"""Compute the potential of every stripping correction on the sphere."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping

job = Job(globals())

for warning in job.inputs.relief.warnings(job.settings.degree):
    job.warn(warning)

job.outputs.potentials = stripping.compute_potentials(
    job.inputs, job.settings, geometry="sphere"
)
