"""Compare the sphere with the ellipsoid, degree by degree.

The table says how well the gravity follows the relief in each geometry, and which depth
of compensation that implies.
"""

from isostasy.compensation import airy, criteria
from isostasy.numerics import harmonics
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
settings = job.settings
body = settings.body
terms = settings.airy.terms
lmax = harmonics.max_degree(inputs.gravity.disturbing)

# Each case holds the observed disturbing potential, that of the relief, and the powers
# of the equivalent rock height over the radius. The sphere follows the papers, in which
# all below sea level is sea. On the ellipsoid depressions stay dry, and ice may float.
cases = {
    "sphere": (
        inputs.gravity.potential("sphere", body),
        inputs.potentials.relief,
        inputs.powers.stack(terms, lmax),
    ),
    "ellipsoid": (
        inputs.gravity.potential("ellipsoid", body),
        inputs.ellipsoid_potentials.relief,
        inputs.ellipsoid_powers.stack(terms, lmax),
    ),
}

# One spherical model serves both, since the geometry is already in the powers.
model = airy.Airy(body, settings.density.crust, settings.density.mantle)
job.outputs.geometry = criteria.depths_by_geometry(cases, model)
