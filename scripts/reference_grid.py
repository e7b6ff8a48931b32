"""Read a global or regional Moho grid, as means over the cells on which models are compared."""

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.fields import read_field
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement, scores

job = Job(globals())
path, options = job.source()
if "depth" in options.get(
    "columns", {}
):  # a model's nodes, whose columns are named as those of picks
    options["columns"] = {
        role.replace("depth", "value"): column
        for role, column in options["columns"].items()
    }
depth, _ = read_field(path, "Moho depth", scores.ROWS, **options)
known = np.isfinite(depth)
if not known.any():
    raise InputError(
        f"{path}: does not cover half of any 1° cell; a table with a 'datum' is used as picks"
    )
surface = grids.to_rows(job.inputs.relief.surface, scores.ROWS)
lon, lat = grids.centres(scores.ROWS)
agreement.require_matching_moho(path, lon[known], lat[known], depth[known], surface)
impossible = agreement.above_the_floor(
    path, depth[known], surface[known], options.get("datum")
)
if impossible.any():
    job.warn(
        f"{path}: {impossible.sum()} of its cells lie above the sea floor, and are taken as gaps"
    )
    depth[known] = np.where(impossible, np.nan, depth[known])
job.outputs.reference = Moho(
    moho_depth=(depth - surface if options.get("datum") == "surface" else depth) / KM
)
