"""Read the gravity model and subtract the normal field."""

from isostasy.field.gravity import Observed
from isostasy.files import store
from isostasy.files.readers import streams
from isostasy.files.readers.gravity import read_gravity
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
path, options = job.source(settings.inputs.gravity)
convention = settings.gravity.radius_convention
with streams.naming(path):
    model = read_gravity(path, settings.degree, **options)
    field = model.disturbing(convention, zero_degree=settings.gravity.zero_degree, body=settings.body)
job.log(f"{model.name}: GM {model.gm} m³/s², radius {model.radius} m, tide system {model.tide_system}")
job.outputs.gravity = Observed(field.coefficients, model.name, model.tide_system, convention)
true_radius = field.radius * field.stretch  # the one that the coefficients refer to, whatever the convention
store.save_icgem(
    job.outputs.gravity_icgem, field.coefficients, field.gm, true_radius, f"{model.name}-GRS80", model.tide_system
)
