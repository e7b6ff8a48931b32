"""Put the relief and the ice thickness on the working grid."""

from isostasy.field.crust import Crust
from isostasy.files.readers import fields, streams
from isostasy.files.store import Variable
from isostasy.numerics import grids
from isostasy.pipeline.job import Job

job = Job(globals())
rows = job.settings["working_rows"]
if job.settings["inputs"]["ice"]["path"] == "crust1":
    ice = grids.to_rows(Crust(job["crust1"]["tops"], job["crust1"]["densities"]).ice_thickness, rows)
else:
    path, options = job.source("inputs.ice")
    ice, _ = fields.read_field(path, "ice thickness", rows, **options)

path, options = job.source("inputs.relief")
stated = options.pop("surface", None)
relief, degree = fields.read_field(path, "relief", rows, **options)
with streams.naming(path):
    surface, ice, kind = fields.surface_and_ice(relief, ice, stated)
if stated is None:
    job.warn(f"{path} is taken as the {kind} surface, from its height under the ice sheets; 'surface' overrides")
variables = {
    "surface": Variable(surface, "m", "height of the land, ice or sea floor"),
    "ice_thickness": Variable(ice, "m", "thickness of the ice"),
}
job.save("relief", variables, resolved_degree=degree)
