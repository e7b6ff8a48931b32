"""Map the Moho of local Airy compensation, in km."""

from isostasy.moho.results import Moho
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import airy

job = Job(globals())

outcome = airy.member(job.inputs, job.settings)
job.outputs.moho = Moho(moho_depth=outcome.moho_depth)
