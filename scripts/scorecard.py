"""Set every published value beside ours, with a verdict and, where they differ, a cause."""

import pandas as pd

from isostasy.files import store
from isostasy.papers.published import read_published
from isostasy.papers.tenzer.experiments import circular
from isostasy.pipeline.job import Job
from isostasy.reporting import scorecard

job = Job(globals())
inputs, settings = job.inputs, job.settings
tables = inputs.rummel | inputs.moritz | inputs.sjoberg | inputs.tenzer
job.outputs.trials = trials = pd.concat(
    [inputs.rummel_trials, inputs.moritz_trials, inputs.tenzer_trials]
)
cells = scorecard.cells(read_published(job.input_paths["published"]), tables, trials)
store.save_text(job.outputs.cells, store.csv_text(cells))
fitted = circular(
    settings.vmm.normal_depth_km == "crust2", settings.vmm.density_contrast == "fit"
)
job.outputs.scorecard = scorecard.score(
    cells, trials, inputs.causes, settings.has_default_inputs, fitted
)
