"""Score a batch of sweep members, computing only those that no earlier run has."""

import pandas as pd

from isostasy.body import EARTH
from isostasy.files import store
from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import scorer

job = Job(globals())
rows, maps = scorer.results(job)
job.outputs.batch = pd.DataFrame(rows)
if job.settings.body != EARTH:
    store.save_maps(job.outputs.batch_maps, maps)
