"""Score a batch of a sweep's members, computing only those that no earlier run has.

A sweep solves one model for many values of its settings. Each solution is a *member*.
"""

from pathlib import Path

import pandas as pd

from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import scorer, spread

job = Job(globals())

results = scorer.solve_batch(
    job.task,
    job.input_paths["model_files"],
    cache=Path(job.input_paths["cache"]),
    region=job.settings.region,
    code=job.code,
)
reused = len(results.rows) - results.computed
job.log(f"computed {results.computed} members, reused {reused}")

job.outputs.batch = pd.DataFrame(results.rows)
spread.save(job.outputs.batch_moments, results.moments)
