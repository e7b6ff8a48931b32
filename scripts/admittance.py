"""Estimate the admittance of the continents and of the oceans, with multitapers.

The admittance is the gravity anomaly for each metre of height, in mGal/m, by degree.
"""

from isostasy.compensation import admittance
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
inputs = job.inputs
settings = job.settings
body = settings.body

# This is the observed disturbing potential, for the geometry of the stored powers.
potential = inputs.gravity.potential(settings.airy.geometry, body)

# The first power holds the coefficients of the equivalent rock height over the radius.
rock_height = body.radius * inputs.powers.power_1

job.outputs.admittance = admittance.response_by_region(
    potential,
    rock_height,
    land=scores.is_continent(inputs.relief.surface),
    density=settings.density.crust,
    body=body,
)
