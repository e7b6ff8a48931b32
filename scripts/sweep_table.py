"""Join a sweep's batches into one tidy table and, for a grid, a netCDF cube."""

import pandas as pd

from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import cube

job = Job(globals())
task: cube.Task = job.task
sweep = task["sweep"]

# Set the swept settings of each member beside its results.
member_settings = pd.DataFrame(task["points"])
member_results = pd.concat(job.inputs.batches.values(), ignore_index=True)
table = cube.tidy(member_settings, member_results, sweep)

failures = int((table["status"] != "converged").sum())
if failures:
    job.warn(
        f"{failures} of {len(table)} members of '{job.wildcards['sweep']}' did not "
        "converge; see their status"
    )
job.outputs.sweep = table

if sweep["grid"]:
    attributes = job.provenance | {"settings": {"sweep": sweep}}
    cube.save(job.outputs.cube, table, axes=list(sweep["grid"]), attrs=attributes)
