"""Map the Moho of local Airy compensation."""

from isostasy.pipeline import mohos
from isostasy.pipeline.job import Job

job = Job(globals())
job.save("moho", mohos.depth_variable(mohos.airy_depth(job, job.settings)), used={})
