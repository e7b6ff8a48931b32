"""Recompute Moritz (1990) on inputs of his time."""

from isostasy.compensation import airy
from isostasy.numerics.units import KM
from isostasy.papers import published
from isostasy.papers.moritz import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = airy.Airy(settings.body, settings.density.crust, settings.density.mantle)
tables, _ = experiments.run(
    inputs.gravity.disturbing,
    inputs.relief.surface,
    model,
    inputs.rummel_period["regional"].frame,
    water_density=settings.density.water,
    depth=settings.airy.depth_km * KM,
    pratt_depth=settings.pratt.depth_km * KM,
)
values = published.ours(published.read_published(job.input_paths["published"]), tables)
job.outputs.moritz_trials = published.trials({published.PERIOD: values})
