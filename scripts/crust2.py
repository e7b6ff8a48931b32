"""Read CRUST2.0."""

from isostasy.files.readers.crust import read_crust
from isostasy.pipeline.job import Job

job = Job(globals())
job.outputs.crust2 = read_crust(job.source(job.settings.inputs.crust2)[0], "CRUST2.0")
