"""The potential of every stripping correction, for the stage of either geometry."""

from isostasy.body import EARTH
from isostasy.field import stripping
from isostasy.field.ellipsoid import Geometry
from isostasy.pipeline.job import Job


def potentials(job: Job, geometry: Geometry) -> stripping.Potentials:
    """All corrections, whether or not they are switched on."""
    inputs, settings = job.inputs, job.settings
    for warning in inputs.relief.warnings(settings.degree):
        job.warn(warning)
    if settings.body != EARTH:
        density = inputs.crust_density.field
        return stripping.bouguer(inputs.relief, density, settings.degree, settings.stripping.tolerance, settings.body)
    densities = stripping.Densities(settings.density.crust, settings.density.ice, settings.seawater_density)
    return stripping.potentials(
        inputs.relief,
        inputs.crust1,
        inputs.crust2,
        densities,
        settings.degree,
        settings.stripping.tolerance,
        geometry,
        settings.body,
    )
