"""Compute the potential of every stripping correction on the sphere."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import corrections

job = Job(globals())
job.outputs.potentials = corrections.potentials(job, "sphere")
