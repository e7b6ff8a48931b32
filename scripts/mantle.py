"""Compute the potentials of the mantle's known structure, and the outline of the continents."""

import numpy as np

from isostasy.field import mantle
from isostasy.field.forward import Layer
from isostasy.files.readers.fields import read_field
from isostasy.files.readers.layers import read_layers, read_tomographies
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement

job = Job(globals())
settings = job.settings
age, _ = read_layers(
    job.sources(settings.inputs.seafloor_age), "seafloor age", mantle.ROWS
)
agreement.require_ages_at_sea("inputs.seafloor_age", age, job.inputs.relief.surface)
base, own = None, []
if settings.inputs.lithosphere:
    base, _ = read_layers(
        job.sources(settings.inputs.lithosphere), "lithosphere depth", mantle.ROWS
    )
top, bottom = (depth * KM for depth in settings.exact.tomography_km)
levels = read_tomographies(
    job.sources(settings.inputs.tomography), top, bottom, mantle.ROWS
)
velocities = [Layer(-upper, -lower, percent) for upper, lower, percent in levels]
for layer in settings.exact.mantle_layers:
    path, options = job.source(layer.density)
    density, _ = read_field(path, "density anomaly", mantle.ROWS, **options)
    own.append(Layer(-layer.top_km * KM, -layer.bottom_km * KM, np.nan_to_num(density)))
given, plate_thickness = (
    mantle.Measured(age, base, velocities, own),
    settings.exact.plate_thickness_km * KM,
)
job.outputs.mantle = mantle.model(
    given,
    job.inputs.relief,
    plate_thickness,
    settings.degree,
    settings.exact.geometry,
    settings.body,
)
