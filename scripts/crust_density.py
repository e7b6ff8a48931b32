"""On other bodies: put the density of the crust, a number or a map, on a grid."""

import numpy as np

from isostasy.field.planet import CrustDensity
from isostasy.files.readers.fields import read_field
from isostasy.pipeline.job import Job

job = Job(globals())
if job.settings.inputs.crust_density:
    path, options = job.source(job.settings.inputs.crust_density)
    density, _ = read_field(path, "crustal density", job.settings.working_rows, **options)
else:
    density = np.full((180, 360), job.settings.density.crust)
job.outputs.crust_density = CrustDensity(density)
