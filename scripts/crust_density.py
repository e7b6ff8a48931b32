"""Grid the density of another body's crust, in kg/m³, from a number or a map."""

import numpy as np

from isostasy.field.planet import CrustDensity
from isostasy.files import comparisons
from isostasy.files.readers.grids.layers import read_layers
from isostasy.pipeline.job import Job

UNIFORM_GRID_SHAPE = (180, 360)
"""One density for all the crust needs no finer cells than 1°."""

job = Job(globals())
settings = job.settings

if settings.inputs.crust_density:
    entries = job.sources(settings.inputs.crust_density)
    density, _degree, compared = read_layers(
        entries, "crustal density", settings.working_rows
    )
else:
    density = np.full(UNIFORM_GRID_SHAPE, settings.density.crust)
    compared = []

job.outputs.compared = comparisons.to_tables(compared)
job.outputs.crust_density = CrustDensity(density)
