"""Read seismic picks, refer them to sea level, and list the rows that could not be used."""

import warnings

import pandas as pd

from isostasy.files.readers.picks import read_picks
from isostasy.files.store import Record
from isostasy.pipeline.job import Job
from isostasy.scoring import decluster

job = Job(globals())
path, options = job.source()
datum = options.pop("datum")
with warnings.catch_warnings(record=True) as caught:
    picks = read_picks(path, **options)
for warning in caught:
    job.warn(f"{warning.message} (all are in {job.output_paths['skipped_rows']})")
job.log(f"{len(picks)} picks from the columns {picks.attrs['columns']}")
job.outputs.skipped_rows = pd.DataFrame(picks.attrs["skipped"], columns=["line", "cause"])
picks.attrs = {}
job.outputs.reference = decluster.below_sea_level(picks, datum, job.inputs.relief.surface)
job.outputs.record = Record()
