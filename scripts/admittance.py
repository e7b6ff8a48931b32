"""Estimate the response of continents and of oceans by localised multitaper admittance."""

from isostasy.compensation import admittance
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
inputs, settings = job.inputs, job.settings
height, land = (
    settings.body.radius * inputs.powers.power_1,
    scores.is_continent(inputs.relief.surface),
)
potential = inputs.gravity.potential(settings.airy.geometry, settings.body)
job.outputs.admittance = admittance.by_region(
    potential, height, land, settings.density.crust, settings.body
)
