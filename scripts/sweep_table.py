"""Join a sweep's batches into one tidy table and, for a grid, a netCDF cube."""

import pandas as pd

from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import cube

job = Job(globals())
task: cube.Task = job.task
sweep = task["sweep"]
table = cube.tidy(
    pd.DataFrame(task["points"]),
    pd.concat(job.inputs.batches.values(), ignore_index=True),
    sweep,
)
if failed := int((table["status"] != "converged").sum()):
    job.warn(
        f"{failed} of {len(table)} members of '{job.wildcards['sweep']}' did not converge; see their status"
    )
job.outputs.sweep = table
if sweep["grid"]:
    cube.save(
        job.outputs.cube,
        table,
        list(sweep["grid"]),
        job.provenance | {"settings": {"sweep": sweep}},
    )
