"""Read seismic picks, refer them to sea level, and list the rows that could not be used."""

import warnings

import pandas as pd

from isostasy import decluster
from isostasy.pipeline.job import Job
from isostasy.readers.picks import read_picks

job = Job(globals())
path, options = job.source()
datum = options.pop("datum")
with warnings.catch_warnings(record=True) as caught:
    picks = read_picks(path, **options)
for warning in caught:
    job.warn(f"{warning.message} (all are in {job.output['skipped']})")
job.log(f"{len(picks)} picks from the columns {picks.attrs['columns']}")
job.save("skipped", pd.DataFrame(picks.attrs["skipped"], columns=["line", "cause"]))
picks.attrs = {}
job.save("picks", decluster.below_sea_level(picks, datum, job["relief"]["surface"]))
job.save("record", {})
