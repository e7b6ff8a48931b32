"""Map the mean and the spread of the crust over a sweep's admissible members."""

import pandas as pd

from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import cube

job = Job(globals())
job.outputs.spread = spread = cube.spread(
    pd.concat(job.inputs.batches.values(), ignore_index=True)
)
if not spread.members:
    job.warn(
        f"no member of '{job.wildcards['sweep']}' is an admissible crust of {job.settings.body.name}"
    )
