"""Put the relief and the ice thickness on the working grid."""

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.field.relief import Relief
from isostasy.files.readers import fields, streams
from isostasy.numerics import grids
from isostasy.pipeline.job import Job

job = Job(globals())
rows, body = job.settings.working_rows, job.settings.body
if body != EARTH:
    ice = None
elif job.settings.inputs.ice.path == "crust1":
    ice = grids.to_rows(job.inputs.crust1.ice_thickness, rows)
else:
    path, options = job.source(job.settings.inputs.ice)
    ice, _ = fields.read_field(path, "ice thickness", rows, **options)

path, options = job.source(job.settings.inputs.relief)
stated = options.pop("surface", None)
relief, degree = fields.read_field(path, "shape" if ice is None else "relief", rows, **options)
with streams.naming(path):
    from_grid = not fields.holds_coefficients(path, options)
    if ice is None:
        if stated:
            raise InputError(f"'surface' does not apply to {body.name}")
        job.outputs.relief = Relief.dry(relief, degree, body, from_grid=from_grid)
    else:
        surface, ice, kind = fields.surface_and_ice(relief, ice, stated)
        if stated is None:
            job.warn(
                f"{path} is taken as the {kind} surface, from its height under the ice sheets; 'surface' overrides"
            )
        job.outputs.relief = Relief.of(surface, ice, job.inputs.crust1.water_depth, degree, from_grid=from_grid)
