"""Expand the equivalent rock height, its square and its cube on the sphere."""

from isostasy.compensation import airy
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings

rock_height = airy.equivalent_rock_height(
    job.inputs.relief.surface, settings.density.crust, settings.water_density
)
first, square, cube = airy.relief_powers(
    rock_height, settings.degree, count=3, body=settings.body
)
job.outputs.powers = airy.Powers(first, square, cube)
