"""Expand h/R, its square and its cube in spherical harmonics, on the sphere.

R is the radius, and h the equivalent rock height: that of the relief with the sea
compressed to rock. As in the papers, all of the Earth below sea level is taken as sea.
"""

from isostasy.compensation import airy
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings

# On other bodies this water density is zero, so their basins keep their depth.
rock_height = airy.equivalent_rock_height(
    job.inputs.relief.surface, settings.density.crust, settings.water_density
)
first, square, cube = airy.relief_powers(
    rock_height, settings.degree, count=3, body=settings.body
)
job.outputs.powers = airy.Powers(first, square, cube)
