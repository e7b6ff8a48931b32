"""Score a batch of a sweep's members, computing only those that no earlier run has.

A sweep solves one model for many values of its settings. Each solution is a *member*.
"""

import pandas as pd

from isostasy.body import EARTH
from isostasy.files import store
from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import scorer

job = Job(globals())

member_rows, thickness_maps = scorer.results(job)
job.outputs.batch = pd.DataFrame(member_rows)

# Other bodies have no reference to score against. Their maps of the crust's thickness,
# in m, are kept instead, so that a later job can map the spread between them.
if job.settings.body != EARTH:
    store.save_maps(job.outputs.batch_maps, thickness_maps)
