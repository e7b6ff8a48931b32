"""Recompute the tables and maps of Rummel et al. (1988)."""

from isostasy.compensation import airy
from isostasy.numerics.units import KM
from isostasy.papers.rummel import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = airy.Airy(
    settings.body,
    settings.density.crust,
    settings.density.mantle,
    settings.airy.geometry,
)
job.outputs.rummel, job.outputs.rummel_maps = experiments.run(
    inputs.gravity,
    inputs.relief,
    inputs.powers,
    model,
    inputs.depths,
    inputs.regional,
    water_density=settings.density.water,
    terms=settings.airy.terms,
    depth=settings.airy.depth_km * KM,
)
