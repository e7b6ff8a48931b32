"""Recompute the tables and maps of Moritz (1990)."""

from isostasy.compensation import airy
from isostasy.numerics.units import KM
from isostasy.papers.moritz import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = airy.Airy(settings.body, settings.density.crust, settings.density.mantle)
job.outputs.moritz, job.outputs.moritz_maps = experiments.run(
    inputs.gravity.disturbing,
    inputs.relief.surface,
    model,
    inputs.regional,
    water_density=settings.density.water,
    depth=settings.airy.depth_km * KM,
    pratt_depth=settings.pratt.depth_km * KM,
)
