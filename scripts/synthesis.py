"""Synthesise the observed and the stripped field, on the surface or at one height.

Both are given at geodetic latitudes, with heights above the ellipsoid.
"""

from isostasy.field import stripping, survey
from isostasy.files import store
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.pipeline.models.stripping import stored, switches

job = Job(globals())
inputs = job.inputs
settings = job.settings
body = settings.body

observed = inputs.gravity.potential("ellipsoid", body)
corrections = stored(inputs, "ellipsoid").select(switches(settings))
stripped = observed + corrections.total

# The surface is the top of the land, the ice or the sea. The density of the water sets
# how high floating ice stands.
surface_water_density = settings.seawater_density or stripping.SEAWATER[0]
cover = inputs.relief.cover("ellipsoid", settings.density.ice, surface_water_density)
height: Grid | float
if settings.synthesis.height_km == "surface":
    height = cover.top
else:
    height = settings.synthesis.height_km * KM

job.outputs.survey = survey.synthesise_survey(
    observed, stripped, height, rows=settings.output_rows, body=body
)
store.save_icgem(
    job.outputs.stripped_icgem,
    stripped,
    gm=body.gm,
    radius=body.radius,
    name=f"{inputs.gravity.model}-stripped",
    tide_system=inputs.gravity.tide_system,
)
