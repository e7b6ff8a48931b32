"""Recompute the tables and maps of Rummel et al. (1988)."""

from isostasy.compensation import airy
from isostasy.numerics.units import KM
from isostasy.papers.rummel import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
settings = job.settings
density = settings.density

model = airy.Airy(settings.body, density.crust, density.mantle, settings.airy.geometry)
tables, maps = experiments.run(
    field=inputs.gravity,
    relief=inputs.relief,
    relief_powers=inputs.powers,
    model=model,
    depths_by_degree=inputs.depths,
    regional_fits=inputs.regional,
    water_density=density.water,
    terms=settings.airy.terms,
    depth=settings.airy.depth_km * KM,
)
job.outputs.rummel = tables
job.outputs.rummel_maps = maps
