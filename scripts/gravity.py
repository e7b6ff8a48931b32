"""Read the gravity model, work any grids into it, and subtract the normal field."""

from dataclasses import replace

import numpy as np

from isostasy.body import EARTH
from isostasy.field import patches, planet
from isostasy.field.gravity import Observed
from isostasy.files import store
from isostasy.files.readers import streams
from isostasy.files.readers.gravity import read_gravity
from isostasy.numerics import harmonics
from isostasy.numerics.units import KM, MGAL
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
body, degree, entries = (
    settings.body,
    settings.degree,
    job.sources(settings.inputs.gravity),
)
has_grids = (
    isinstance(settings.inputs.gravity, list) and len(settings.inputs.gravity) > 1
)
path, options = next(entries)
model = read_gravity(path, None if has_grids else degree, **options)
if model.lmax < degree:
    job.warn(
        f"{path} stops at degree {model.lmax}; beyond it, the field is known only where the grids give it"
    )

for grid_path, options in entries:
    # Importing the readers of grids takes longer than reading most models.
    from isostasy.files.readers.gravity_grids import read_patch

    relief = job.inputs.relief
    ground = np.where(relief.marine > 0, np.maximum(relief.surface, 0), relief.surface)
    with streams.naming(path):
        model.disturbing(
            body=body
        )  # so that a model of another body is refused under its own name
    with streams.naming(grid_path):
        patch, averaged_out = read_patch(grid_path, options, ground, degree)
        model = patches.lay_over(model, patch, relief.surface, degree, body)
    missed = (
        np.sqrt(patch.mean(patch.minus(model, degree, body) ** 2) + averaged_out) / MGAL
    )
    whole = (
        np.sqrt(
            patch.mean((patch.values - patch.mean(patch.values)) ** 2) + averaged_out
        )
        / MGAL
    )
    job.warn(
        f"{grid_path}: degree {degree} leaves out {missed:.1f} of this grid's {whole:.1f} mGal RMS. "
        f"A higher degree keeps more, and the grid supports {patch.degree} or more"
    )

convention = settings.gravity.radius_convention
with streams.naming(path):
    model = replace(model, coefficients=harmonics.resize(model.coefficients, degree))
    field = model.disturbing(
        convention, zero_degree=settings.gravity.zero_degree, body=body
    )
if settings.planet.core_radius_km:
    core = settings.planet.core_radius_km * KM, settings.planet.core_density
    with streams.naming("planet.core_density"):
        field = replace(
            field,
            coefficients=field.coefficients
            - planet.core_potential(field.coefficients, *core, settings.body),
        )
job.log(
    f"{model.name}: GM {model.gm} m³/s², radius {model.radius} m, tide system {model.tide_system}"
)
job.outputs.gravity = Observed(
    field.coefficients, model.name, model.tide_system, convention
)
true_radius = (
    field.radius * field.stretch
)  # the one that the coefficients refer to, whatever the convention
name = model.name + ("-GRS80" if settings.body == EARTH else "-normal")
store.save_icgem(
    job.outputs.gravity_icgem,
    field.coefficients,
    field.gm,
    true_radius,
    name,
    model.tide_system,
)
