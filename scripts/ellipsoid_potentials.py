"""Compute the potential of every stripping correction on the ellipsoid."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import corrections

job = Job(globals())
job.outputs.ellipsoid_potentials = corrections.potentials(job, "ellipsoid")
