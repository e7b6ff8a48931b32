"""Map the Moho of local Airy compensation, in km."""

from isostasy.moho.results import Moho
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import airy

job = Job(globals())

# The run's Moho is computed like one member of a sweep, with the run's own settings.
outcome = airy.member(job.inputs, job.settings)
job.outputs.moho = Moho(moho_depth=outcome.moho_depth)
