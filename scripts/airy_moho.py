"""Map the Moho of local Airy compensation."""

from isostasy.moho.results import Moho
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import airy

job = Job(globals())
job.outputs.moho = Moho(moho_depth=airy.member(job.inputs, job.settings).moho_depth)
