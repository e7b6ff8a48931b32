"""Estimate the bulk density of the crust of another body than the Earth.

At high degrees the Moho no longer shows in the gravity, so the ratio of gravity to
relief gives the density of the relief. It is tabulated by degree, in kg/m³.
"""

from isostasy.errors import InputError
from isostasy.field import planet
from isostasy.files.readers.coefficients.gravity import read_gravity
from isostasy.files.readers.parsing import streams
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
relief = job.inputs.relief

upper_half = (settings.degree // 2, settings.degree)
lowest_degree, highest_degree = settings.planet.density_degrees or upper_half

# The relief's grid needs 2.5 rows for each degree, or its powers alias.
degree_of_grid = len(relief.surface) * 2 // 5
degree_limit = min(relief.resolved_degree, degree_of_grid)

# These degrees may lie above the run's, so the gravity model is read again. It is the
# first entry of the input, and any regional grids after it are left out.
path, options = next(job.sources(settings.inputs.gravity))

# An error in this block is prefixed with the setting that asked for these degrees.
with streams.naming("planet.density_degrees"):
    if highest_degree > degree_limit:
        raise InputError(
            f"{highest_degree} is above {degree_limit}, which inputs.relief resolves "
            "at this 'degree'"
        )
    model = read_gravity(path, highest_degree, **options)
    # "rescaled" refers the field to the body's sphere, from which the relief counts.
    disturbing = model.disturbing("rescaled", body=settings.body)

# A coarse relief lacks power, so it needs too high a density to explain the gravity.
for warning in relief.warnings(highest_degree):
    job.warn(f"the bulk density is too high: {warning}")

job.outputs.bulk_density = planet.effective_density(
    disturbing.coefficients, relief.surface, lowest_degree, settings.body
)
