"""Read the gravity model and subtract the normal field of GRS80."""

from isostasy.files import store
from isostasy.files.readers import streams
from isostasy.files.readers.gravity import read_gravity
from isostasy.pipeline.job import Job

job = Job(globals())
path, options = job.source()
with streams.naming(path):
    model = read_gravity(path, job.settings["degree"], **options)
    field = model.disturbing(**job.settings["gravity"])
job.log(f"{model.name}: GM {model.gm} m³/s², radius {model.radius} m, tide system {model.tide_system}")
variable = store.Variable(field.coefficients, "1", "disturbing potential")
job.save("coefficients", {"disturbing": variable}, model=model.name, tide_system=model.tide_system)
store.save_icgem(
    job.output["icgem"], field.coefficients, field.gm, field.radius, f"{model.name}-GRS80", model.tide_system
)
