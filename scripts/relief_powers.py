"""Expand the equivalent rock height, its square and its cube in spherical harmonics."""

from isostasy.compensation import airy
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
height = airy.equivalent_rock_height(
    job.inputs.relief.surface, settings.density.crust, settings.water_density
)
job.outputs.powers = airy.Powers(
    *airy.relief_powers(height, settings.degree, 3, settings.body)
)
