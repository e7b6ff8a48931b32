"""Compare the map of elastic thickness with a published one."""

import numpy as np
import pandas as pd

from isostasy.errors import InputError
from isostasy.files.readers.grids.fields import read_field
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
settings = job.settings
if not settings.inputs.elastic_thickness:
    raise InputError(
        "inputs.elastic_thickness: names no map to compare with, such as audet2011"
    )

# Put the published map, which is read in m and may be regional, on the cells of ours,
# which is in km. It is this job's only source file.
estimate = job.inputs.elastic_thickness
rows = len(estimate.elastic_thickness)
path, options = job.source()
published, _degree = read_field(
    path, "elastic thickness", rows, partial=True, **options
)
published_km = published / KM

# The scores are ratios, so they need a positive value. That leaves out the NaN of gaps.
lon, lat = grids.centres(rows)
is_published = (published > 0) & grids.inside(lon, lat, settings.region)
if not is_published.any():
    where = " inside the region" if settings.region else ""
    raise InputError(f"{path}: has no value{where}")

# Score all of those cells, and then only the ones where our estimate is reliable.
selections = {
    "all": is_published,
    "reliable": is_published & (estimate.reliable > 0),  # the flag is stored as 0 or 1
}
table_rows = []
for name, cells in selections.items():
    if cells.any():
        ratios = scores.ratios(estimate.elastic_thickness[cells], published_km[cells])
        table_rows.append({"part": name, **ratios, "cells": np.sum(cells)})
job.outputs.thickness_comparison = pd.DataFrame(table_rows)
