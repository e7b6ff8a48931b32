"""Recompute the tables and maps of Moritz (1990)."""

from isostasy.compensation import airy
from isostasy.numerics.units import KM
from isostasy.papers.moritz import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
settings = job.settings

model = airy.Airy(settings.body, settings.density.crust, settings.density.mantle)
tables, maps = experiments.run(
    observed=inputs.gravity.disturbing,
    surface=inputs.relief.surface,
    model=model,
    regional_fits=inputs.regional,  # the fitted Vening Meinesz models
    water_density=settings.density.water,
    airy_depth=settings.airy.depth_km * KM,
    pratt_depth=settings.pratt.depth_km * KM,
)
job.outputs.moritz = tables
job.outputs.moritz_maps = maps
