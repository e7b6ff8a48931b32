"""Read the layers and the Moho of CRUST1.0."""

from isostasy.files.readers.grids.crust import read_crust
from isostasy.pipeline.job import Job

job = Job(globals())

path, _options = job.source(job.settings.inputs.crust1)
job.outputs.crust1 = read_crust(path, "CRUST1.0")
