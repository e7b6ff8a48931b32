"""Join a sweep's batches into one table, with a row for each member.

A sweep over a *grid* tries every combination of its settings' values. It is also saved
as a netCDF cube, with one axis for each of those settings.
"""

import pandas as pd

from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import cube, records

job = Job(globals())
task: cube.Task = job.task
sweep = task["sweep"]

# Set the swept settings of each member beside its results. The task's "points" list
# those settings in the same order as the batches list the members.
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
    attributes = records.of_all_members(job.provenance, task["swept"])
    attributes["settings"] = {"sweep": sweep}
    cube.save(job.outputs.cube, table, axes=list(sweep["grid"]), attrs=attributes)
