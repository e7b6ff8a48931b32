"""On other bodies: estimate the bulk density of the crust from gravity and relief at high degrees."""

from isostasy.errors import InputError
from isostasy.field import planet
from isostasy.files.readers import streams
from isostasy.files.readers.gravity import read_gravity
from isostasy.pipeline.job import Job

job = Job(globals())
settings, relief = job.settings, job.inputs.relief
lowest, highest = settings.planet.density_degrees or (
    settings.degree // 2,
    settings.degree,
)
path, options = next(
    job.sources(settings.inputs.gravity)
)  # the global model, without any grids
with streams.naming("planet.density_degrees"):
    if highest > (limit := min(relief.resolved_degree, len(relief.surface) * 2 // 5)):
        raise InputError(
            f"{highest} is above {limit}, which inputs.relief resolves at this 'degree'"
        )
    field = read_gravity(path, highest, **options).disturbing(
        "rescaled", body=settings.body
    )
for warning in relief.warnings(highest):
    job.warn(f"the bulk density is too high: {warning}")
job.outputs.bulk_density = planet.effective_density(
    field.coefficients, relief.surface, lowest, settings.body
)
