"""Compute the potentials of the mantle's known structure, and the outline of the continents."""

import numpy as np

from isostasy.field import mantle
from isostasy.field.forward import Layer
from isostasy.files.readers.fields import read_field
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
path, options = job.source(settings.inputs.seafloor_age)
age, _ = read_field(path, "seafloor age", mantle.ROWS, **options)
own = []
for layer in settings.exact.mantle_layers:
    path, options = job.source(layer.density)
    density, _ = read_field(path, "density anomaly", mantle.ROWS, **options)
    own.append(Layer(-layer.top_km * KM, -layer.bottom_km * KM, np.nan_to_num(density)))
plate_thickness = settings.exact.plate_thickness_km * KM
job.outputs.mantle = mantle.model(
    age, job.inputs.relief, plate_thickness, own, settings.degree, settings.exact.geometry, settings.body
)
