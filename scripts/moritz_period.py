"""Recompute the values that Moritz (1990) prints, on inputs of his time.

The rule gives this job the gravity and the relief that ``period`` names in the config.
"""

from isostasy.compensation import airy
from isostasy.numerics.units import KM
from isostasy.papers import published
from isostasy.papers.moritz import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
settings = job.settings

model = airy.Airy(settings.body, settings.density.crust, settings.density.mantle)

# The Vening Meinesz model was fitted to these same inputs for Rummel's paper.
tables, _maps = experiments.run(
    observed=inputs.gravity.disturbing,
    surface=inputs.relief.surface,
    model=model,
    regional_fits=inputs.rummel_period["regional"].frame,
    water_density=settings.density.water,
    airy_depth=settings.airy.depth_km * KM,
    pratt_depth=settings.pratt.depth_km * KM,
)

# Of those tables, keep only our counterpart of each published value. The scorecard
# takes them as a list of trials, of which this paper has just the one.
published_values = published.read_published(job.input_paths["published"])
our_values = published.look_up_computed(published_values, tables)
job.outputs.moritz_trials = published.stack_trials({published.PERIOD_TRIAL: our_values})
