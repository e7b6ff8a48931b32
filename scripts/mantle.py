"""Compute the potentials of the upper mantle, and the outline of the continents.

The mantle is modelled from the age of the sea floor and, where the config names them,
the base of the lithosphere, a tomographic model and the user's layers of density.
"""

import numpy as np

from isostasy.field import mantle
from isostasy.field.forward import Layer
from isostasy.files import comparisons
from isostasy.files.readers.grids.fields import read_field
from isostasy.files.readers.grids.layers import read_layers
from isostasy.files.readers.grids.tomography_layers import read_tomographies
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement

job = Job(globals())
settings = job.settings
relief = job.inputs.relief

# The age is in Myr, and is NaN on the continents.
age_entries = job.sources(settings.inputs.seafloor_age)
age = read_layers(age_entries, "seafloor age", mantle.ROWS)
agreement.require_ages_at_sea("inputs.seafloor_age", age.values, relief.surface)
compared = list(age.compared)

# The base of the lithosphere is a depth in m.
lithosphere_base = None
if settings.inputs.lithosphere:
    base_entries = job.sources(settings.inputs.lithosphere)
    base = read_layers(base_entries, "lithosphere depth", mantle.ROWS)
    lithosphere_base = base.values
    compared += base.compared

# A Layer is bounded by heights in m, so depths change sign. These layers hold the
# anomaly of shear velocity, in %, in place of a density. The inversion later multiplies
# their potential by exact.tomography_density, in kg/m³ for each %.
top_km, bottom_km = settings.exact.tomography_km
tomography, compared_models = read_tomographies(
    job.sources(settings.inputs.tomography), top_km * KM, bottom_km * KM, mantle.ROWS
)
job.outputs.compared = comparisons.to_tables(compared + compared_models)
velocity_layers = [
    Layer(-top_depth, -bottom_depth, percent)
    for top_depth, bottom_depth, percent in tomography
]

# The user's layers hold density anomalies in kg/m³. A gap in a map is no anomaly.
user_layers = []
for layer in settings.exact.mantle_layers:
    path, options = job.source(layer.density)
    density, _degree = read_field(path, "density anomaly", mantle.ROWS, **options)
    density = np.nan_to_num(density)
    user_layers.append(Layer(-layer.top_km * KM, -layer.bottom_km * KM, density))

measured = mantle.MantleData(age.values, lithosphere_base, velocity_layers, user_layers)
job.outputs.mantle = mantle.compute_potentials(
    measured,
    relief,
    plate_thickness=settings.exact.plate_thickness_km * KM,
    lmax=settings.degree,
    geometry=settings.exact.geometry,
    body=settings.body,
)
