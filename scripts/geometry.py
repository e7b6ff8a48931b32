"""Set the sphere beside the ellipsoid: how well gravity follows the relief, and the depths that this implies."""

from isostasy.compensation import airy, criteria
from isostasy.numerics import harmonics
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
body, terms, lmax = (
    settings.body,
    settings.airy.terms,
    harmonics.max_degree(inputs.gravity.disturbing),
)
cases = {
    "sphere": (
        inputs.gravity.potential("sphere", body),
        inputs.potentials.relief,
        inputs.powers.first(terms, lmax),
    ),
    "ellipsoid": (
        inputs.gravity.potential("ellipsoid", body),
        inputs.ellipsoid_potentials.relief,
        inputs.ellipsoid_powers.first(terms, lmax),
    ),
}
job.outputs.geometry = criteria.by_geometry(
    cases, airy.Airy(body, settings.density.crust, settings.density.mantle)
)
