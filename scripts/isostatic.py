"""Write the potential of the relief, alone and with each kind of compensation, and map the anomalies."""

from isostasy.body import EARTH
from isostasy.compensation import isostatic
from isostasy.compensation.shell import Shell
from isostasy.field import planet, stripping
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Field, Layer
from isostasy.files import store
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import GPA, KM
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
body, relief, density = settings.body, inputs.relief, settings.density
observed, topography = (
    inputs.gravity.potential("ellipsoid", body),
    inputs.potentials.relief,
)
densities = stripping.Densities(density.crust, density.ice, settings.seawater_density)
cover = relief.cover("ellipsoid", density.ice, densities.seawater[0])

geometry: Geometry = "ellipsoid" if body == EARTH else "sphere"
level: Field = 0.0
if body == EARTH:
    corrections = [
        layer
        for layers in stripping.surface_layers(cover, densities)
        for layer in layers
    ]
    load = -isostatic.column_mass(
        corrections, body
    )  # a correction is the opposite of the mass that it strips
else:
    level = harmonics.synthesise(
        planet.flattening_of_geoid(observed, body), len(relief.surface)
    )
    crust_density = grids.to_rows(
        inputs.crust_density.bulk_density, len(relief.surface)
    )
    load = isostatic.column_mass([Layer(relief.surface, level, crust_density)], body)

lmax, contrast = harmonics.max_degree(observed), density.mantle - density.crust
compensation = isostatic.Compensation(
    body, geometry, lmax, load, settings.airy.depth_km * KM, contrast, level
)
shell = Shell(
    body,
    settings.flexure.elastic_thickness_km * KM,
    settings.flexure.young_modulus_gpa * GPA,
)
models = {
    "bouguer": topography,
    "airy": topography + compensation.airy(),
    "pratt": topography
    + compensation.pratt(
        settings.pratt.depth_km * KM, relief.surface - relief.ice_thickness
    ),
    "flexure": topography + compensation.flexure(shell),
}
files = (
    job.outputs.topography_icgem,
    job.outputs.airy_icgem,
    job.outputs.pratt_icgem,
    job.outputs.flexure_icgem,
)
for file, model in zip(files, models.values(), strict=True):
    store.save_icgem(file, model, body.gm, body.radius, file.stem, "unknown")

height = grids.to_rows(cover.top, settings.output_rows)
if settings.synthesis.height_km != "surface":
    height = 0 * height + settings.synthesis.height_km * KM
job.outputs.isostatic = isostatic.anomalies(observed, models, height, body)
