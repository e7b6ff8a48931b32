"""Synthesise the observed and the stripped field at geodetic latitudes, on the surface or at a height."""

from isostasy.field import stripping, survey
from isostasy.files import store
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.pipeline.models.stripping import stored, switches

job = Job(globals())
inputs, settings = job.inputs, job.settings
body, height = settings.body, settings.synthesis.height_km
observed = inputs.gravity.potential("ellipsoid", body)
stripped = observed + stored(inputs, "ellipsoid").select(switches(settings)).total
top = inputs.relief.cover(
    "ellipsoid",
    settings.density.ice,
    settings.seawater_density or stripping.SEAWATER[0],
).top
job.outputs.survey = survey.survey(
    observed,
    stripped,
    top if height == "surface" else height * KM,
    settings.output_rows,
    body,
)
store.save_icgem(
    job.outputs.stripped_icgem,
    stripped,
    body.gm,
    body.radius,
    f"{inputs.gravity.model}-stripped",
    inputs.gravity.tide_system,
)
