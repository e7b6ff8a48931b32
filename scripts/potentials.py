"""Compute the potential of every stripping correction, whether or not it is switched on."""

from isostasy.field import stripping
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
densities = stripping.Densities(settings.density.crust, settings.density.ice, settings.seawater_density)
job.outputs.potentials = stripping.potentials(
    inputs.relief, inputs.crust1, inputs.crust2, densities, settings.degree, settings.stripping.tolerance, settings.body
)
