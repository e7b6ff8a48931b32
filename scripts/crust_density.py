"""On other bodies: put the density of the crust, a number or a map, on a grid."""

import numpy as np

from isostasy.field.planet import CrustDensity
from isostasy.files.readers.layers import read_layers
from isostasy.pipeline.job import Job

job = Job(globals())
if job.settings.inputs.crust_density:
    entries = job.sources(job.settings.inputs.crust_density)
    density, _ = read_layers(entries, "crustal density", job.settings.working_rows)
else:
    density = np.full((180, 360), job.settings.density.crust)
job.outputs.crust_density = CrustDensity(density)
