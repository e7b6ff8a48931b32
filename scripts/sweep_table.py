"""Join a sweep's batches into one tidy table and, for a grid, a netCDF cube."""

import pandas as pd

from isostasy.files import store
from isostasy.pipeline import cube
from isostasy.pipeline.job import Job

job = Job(globals())
sweep = job.settings["sweep"]
results = pd.concat([store.load(path) for path in job.input["batches"]], ignore_index=True)
table = cube.tidy(pd.DataFrame(job.settings["points"]), results, sweep)
if failed := int((table["status"] != "converged").sum()):
    job.warn(f"{failed} of {len(table)} members of '{job.wildcards['sweep']}' did not converge; see their status")
job.save("table", table)
if "cube" in job.output:
    cube.save(job.output["cube"], table, list(sweep["grid"]), job.provenance | {"settings": {"sweep": sweep}})
