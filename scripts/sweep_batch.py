"""Score a batch of sweep members, computing only those that no earlier run has."""

import pandas as pd

from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import scorer

job = Job(globals())
job.outputs.batch = pd.DataFrame(scorer.results(job))
