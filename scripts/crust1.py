"""Read CRUST1.0."""

from isostasy.files.readers.crust import read_crust
from isostasy.pipeline.job import Job

job = Job(globals())
job.outputs.crust1 = read_crust(job.source(job.settings.inputs.crust1)[0], "CRUST1.0")
