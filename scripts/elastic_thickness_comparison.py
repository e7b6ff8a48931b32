"""Compare the map of elastic thickness with a published one."""

import numpy as np
import pandas as pd

from isostasy.errors import InputError
from isostasy.files.readers.fields import read_field
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
if not job.settings.inputs.elastic_thickness:
    raise InputError(
        "inputs.elastic_thickness: names no map to compare with, such as audet2011"
    )
ours = job.inputs.elastic_thickness
path, options = job.source()
theirs, _ = read_field(
    path, "elastic thickness", len(ours.reliable), partial=True, **options
)
known = (theirs > 0) & grids.inside(*grids.centres(len(theirs)), job.settings.region)
if not known.any():
    raise InputError(
        f"{path}: has no value" + " inside the region" * bool(job.settings.region)
    )

parts = {"all": known, "reliable": known & (ours.reliable > 0)}
rows = [
    {
        "part": name,
        **scores.ratios(ours.elastic_thickness[part], theirs[part] / KM),
        "cells": np.sum(part),
    }
    for name, part in parts.items()
    if part.any()
]
job.outputs.thickness_comparison = pd.DataFrame(rows)
