"""Estimate the depth of compensation at each degree by Rummel's criteria I-III.

For the Earth, Vening Meinesz's regional models are fitted too. The paper's, which
smooths the root with a Gaussian, adds a fourth column to the depths: those at which an
Airy root would have the same potential. All depths are stored in km.
"""

from isostasy.body import EARTH
from isostasy.compensation import airy, criteria, vening_meinesz
from isostasy.numerics import harmonics
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
settings = job.settings
density = settings.density
geometry = settings.airy.geometry
terms = settings.airy.terms

# The criteria compare the observed disturbing potential with a series in h/R, the
# equivalent rock height over the radius. The series keeps the first ``terms`` powers.
potential = inputs.gravity.potential(geometry, settings.body)
powers = inputs.powers.stack(terms, harmonics.max_degree(potential))
model = airy.Airy(settings.body, density.crust, density.mantle, geometry)

if settings.body == EARTH:
    # With the geometry "sphere" all below sea level is sea, as in the paper. With
    # "ellipsoid", depressions stay dry.
    rock_height = airy.rock_height(
        inputs.relief, density.crust, density.water, geometry
    )
    gaussian_fit, all_fits = vening_meinesz.fit_all(
        potential, rock_height, model, terms
    )
    job.outputs.regional = all_fits
    job.outputs.depths = vening_meinesz.depths_by_degree(
        potential, powers, gaussian_fit
    )
else:
    job.outputs.depths = criteria.compensation_depths(potential, powers, model)
