"""Set every published value beside ours, with a verdict and the cause of any miss."""

import pandas as pd

from isostasy.files import store
from isostasy.papers.published import add_computed_values, read_published
from isostasy.papers.tenzer.experiments import circular_ids
from isostasy.pipeline.job import Job
from isostasy.reporting import scorecard

job = Job(globals())
inputs = job.inputs
settings = job.settings

# A trial computes a paper's values again, on other inputs or with another reading.
trials = pd.concat([inputs.rummel_trials, inputs.moritz_trials, inputs.tenzer_trials])
job.outputs.trials = trials

# Look up our counterpart of each published value, or "cell", in the papers' tables.
published = read_published(job.input_paths["published"])
tables = inputs.rummel | inputs.moritz | inputs.sjoberg | inputs.tenzer
cells = add_computed_values(published, tables, trials)
store.save_text(job.outputs.cells, store.csv_text(cells))

# If the run takes its normal depth or its contrast from CRUST2.0, the published values
# that these control are no test against CRUST2.0, and are marked as circular.
fitted_ids = circular_ids(
    normal_depth_from_crust2=settings.vmm.normal_depth_km == "crust2",
    contrast_fitted=settings.vmm.density_contrast == "fit",
)

# Some of the known causes of a miss hold only for the default inputs.
job.outputs.scorecard = scorecard.score(
    cells,
    trials,
    inputs.causes,
    default_inputs=settings.has_default_inputs,
    circular=fitted_ids,
    default_periods=job.task["default_periods"],
)
