"""Score the predictions of withheld blocks, within the region if one is set."""

import pandas as pd

from isostasy.numerics import grids
from isostasy.pipeline.job import Job
from isostasy.seismic import validation

job = Job(globals())
cells = pd.concat(job.inputs.withheld.values())
table = validation.summarise(
    cells[grids.inside(cells["lon"], cells["lat"], job.settings.region)]
)
if table.empty:
    job.warn("the picks fill too few blocks to be cross-validated")
job.outputs.cross_validation = table
