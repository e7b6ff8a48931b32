"""Compute the potential of every stripping correction on the sphere.

On the Earth this follows the papers: all below sea level is sea, and all ice rests on
its bed. Each potential is dimensionless, and is to be added to the observed one.
"""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping

job = Job(globals())

# Warn if the relief is too coarse for the run's degree.
for warning in job.inputs.relief.warnings(job.settings.degree):
    job.warn(warning)

job.outputs.potentials = stripping.compute_potentials(
    job.inputs, job.settings, geometry="sphere"
)
