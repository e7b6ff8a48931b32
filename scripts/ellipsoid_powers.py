"""Expand h/R, its square and its cube in spherical harmonics, on the ellipsoid.

R is the radius, and h the equivalent rock height: that of the relief with the sea
compressed to rock. Unlike on the sphere, dry depressions are not taken as sea.
"""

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
