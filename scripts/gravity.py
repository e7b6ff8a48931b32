"""Read the gravity model and subtract the normal field."""

from dataclasses import replace

from isostasy.body import EARTH
from isostasy.field import planet
from isostasy.field.gravity import Observed
from isostasy.files import store
from isostasy.files.readers import streams
from isostasy.files.readers.gravity import read_gravity
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
path, options = job.source(settings.inputs.gravity)
convention = settings.gravity.radius_convention
with streams.naming(path):
    model = read_gravity(path, settings.degree, **options)
    field = model.disturbing(convention, zero_degree=settings.gravity.zero_degree, body=settings.body)
if settings.planet.core_radius_km:
    core = settings.planet.core_radius_km * KM, settings.planet.core_density
    with streams.naming("planet.core_density"):
        field = replace(
            field, coefficients=field.coefficients - planet.core_potential(field.coefficients, *core, settings.body)
        )
job.log(f"{model.name}: GM {model.gm} m³/s², radius {model.radius} m, tide system {model.tide_system}")
job.outputs.gravity = Observed(field.coefficients, model.name, model.tide_system, convention)
true_radius = field.radius * field.stretch  # the one that the coefficients refer to, whatever the convention
name = model.name + ("-GRS80" if settings.body == EARTH else "-normal")
store.save_icgem(job.outputs.gravity_icgem, field.coefficients, field.gm, true_radius, name, model.tide_system)
