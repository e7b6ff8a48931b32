"""Expand the equivalent rock height, its square and its cube on the ellipsoid."""

from isostasy.compensation import airy
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
density = settings.density

rock_height = airy.rock_height(
    job.inputs.relief, density.crust, density.water, geometry="ellipsoid"
)
first, square, cube = airy.relief_powers(
    rock_height, settings.degree, count=3, body=settings.body, geometry="ellipsoid"
)
job.outputs.ellipsoid_powers = airy.Powers(first, square, cube)
