"""Score a batch of sweep members, computing only those that no earlier run has."""

from pathlib import Path

import pandas as pd

from isostasy.pipeline import fingerprints, sweeps
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
context = [
    job.code,
    settings["model"],
    settings["region"],
    {name: sweeps.content_hash(path) for name, path in job.input.items()},
]
scorer = sweeps.Scorer(job, settings["model"], settings["region"])
files = [Path(settings["cache"], f"{fingerprints.digest([context, member])}.json") for member in settings["members"]]
new = sum(not file.exists() for file in files)
rows = [scorer.cached(member, file) for member, file in zip(settings["members"], files, strict=True)]
job.log(f"computed {new} members, reused {len(files) - new}")
job.save("table", pd.DataFrame(rows))
