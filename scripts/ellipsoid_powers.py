"""Expand the equivalent rock height, its square and its cube as sheets on the ellipsoid."""

from isostasy.compensation import airy
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
height = airy.rock_height(
    job.inputs.relief, settings.density.crust, settings.density.water, "ellipsoid"
)
job.outputs.ellipsoid_powers = airy.Powers(
    *airy.relief_powers(height, settings.degree, 3, settings.body, "ellipsoid")
)
