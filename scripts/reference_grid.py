"""Read a global or regional Moho grid, as a reference to compare the models with.

It is stored in km below sea level, as means over the 1° cells of the comparison.
"""

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.fields import read_field
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement, scores

job = Job(globals())
path, options = job.source()

# With the datum "surface" the values are thicknesses of the crust. With "sea_level" or
# none, they are depths below sea level.
datum = options.get("datum")

# A grid may come as a table of its nodes. The config may then name its column of depths
# under "depth", as it does for picks, but the reader of grids expects "value".
columns = options.get("columns", {})
if "depth" in columns:
    options["columns"] = {
        role.replace("depth", "value"): column for role, column in columns.items()
    }

# The depths are in m, and are NaN in each cell that the grid covers by less than half.
depth, _degree = read_field(path, "Moho depth", scores.ROWS, **options)
has_depth = np.isfinite(depth)
if not has_depth.any():
    raise InputError(
        f"{path}: does not cover half of any 1° cell; a table with a 'datum' is used "
        "as picks"
    )

# Refuse a grid that does not fit the relief, as one that is flipped or shifted.
surface = grids.to_rows(job.inputs.relief.surface, scores.ROWS)
lon, lat = grids.centres(scores.ROWS)
agreement.require_matching_moho(
    path,
    lon=lon[has_depth],
    lat=lat[has_depth],
    depth=depth[has_depth],
    surface=surface,
)

# Leave out the few cells whose Moho would lie in the water.
is_impossible = agreement.is_above_sea_floor(
    path, depth[has_depth], surface[has_depth], datum
)
if is_impossible.any():
    job.warn(
        f"{path}: {is_impossible.sum()} of its cells lie above the sea floor, and are "
        "taken as gaps"
    )
    depth[has_depth] = np.where(is_impossible, np.nan, depth[has_depth])

# A thickness less the height of the surface is a depth below sea level.
if datum == "surface":
    depth = depth - surface
job.outputs.reference = Moho(moho_depth=depth / KM)
