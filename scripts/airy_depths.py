"""Estimate the depth of compensation by degree under criteria I-III, and fit the Earth's regional models."""

from isostasy.body import EARTH
from isostasy.compensation import airy, criteria, vening_meinesz
from isostasy.numerics import harmonics
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
geometry, terms = settings.airy.geometry, settings.airy.terms
potential = inputs.gravity.potential(geometry, settings.body)
lmax = harmonics.max_degree(potential)
model = airy.Airy(
    settings.body, settings.density.crust, settings.density.mantle, geometry
)
powers = inputs.powers.first(terms, lmax)
if settings.body == EARTH:
    height = airy.rock_height(
        inputs.relief, settings.density.crust, settings.density.water, geometry
    )
    gaussian, job.outputs.regional = vening_meinesz.fit_all(
        potential, height, model, terms
    )
    job.outputs.depths = vening_meinesz.depths_by_degree(potential, powers, gaussian)
else:
    job.outputs.depths = criteria.compensation_depths(potential, powers, model)
