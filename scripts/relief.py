"""Put the relief and the ice thickness on the working grid."""

import warnings
from typing import Any

import numpy as np

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.field.relief import Relief
from isostasy.files.readers import fields
from isostasy.files.readers.layers import read_layers
from isostasy.numerics.harmonics import Grid
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, rows, body = job.settings.inputs, job.settings.working_rows, job.settings.body
from_grid = not fields.holds_coefficients(*next(job.sources(inputs.relief)))


def height_above_sphere(shape: Grid, options: dict[str, Any]) -> Grid:
    if "surface" in options:
        raise InputError(f"'surface' does not apply to {body.name}")
    are_radii = np.any(shape > body.radius / 2)
    return shape - body.radius if are_radii else shape


def top_of_ice(relief: Grid, options: dict[str, Any]) -> Grid:
    top, _, kind = fields.surface_and_ice(relief, ice, options.get("surface"))
    if "surface" not in options and np.any(np.isfinite(relief) & (ice > 0)):
        warnings.warn(
            f"is taken as the {kind} surface, from its height under the ice; 'surface' overrides",
            stacklevel=1,
        )
    return top


if body == EARTH:
    crust1 = job.inputs.crust1
    ice, _ = read_layers(
        job.sources(inputs.ice),
        "ice thickness",
        rows,
        named={"crust1": crust1.ice_thickness},
    )
    ice = np.maximum(np.nan_to_num(ice), 0)
    surface, degree = read_layers(
        job.sources(inputs.relief), "relief", rows, adjust=top_of_ice
    )
    job.outputs.relief = Relief.of(
        surface, ice, crust1.water_depth, degree, from_grid=from_grid
    )
else:
    surface, degree = read_layers(
        job.sources(inputs.relief), "shape", rows, adjust=height_above_sphere
    )
    job.outputs.relief = Relief.dry(surface, degree, body, from_grid=from_grid)
