"""Read the layers and the Moho of CRUST2.0."""

from isostasy.files.readers.grids.crust import read_crust
from isostasy.pipeline.job import Job

job = Job(globals())

path, _options = job.source(job.settings.inputs.crust2)
job.outputs.crust2 = read_crust(path, "CRUST2.0")
