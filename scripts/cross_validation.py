"""Score how well each model predicts the seismic picks in blocks withheld from its fit.

If a region is set, only the picks inside it count.
"""

import pandas as pd

from isostasy.numerics import grids
from isostasy.pipeline.job import Job
from isostasy.seismic import validation

job = Job(globals())

# There is one table of predictions for each size of block.
predictions = pd.concat(job.inputs.withheld.values())
in_region = grids.inside(predictions["lon"], predictions["lat"], job.settings.region)

scores = validation.summarise(predictions[in_region])
if scores.empty:
    job.warn("the picks fill too few blocks to be cross-validated")
job.outputs.cross_validation = scores
