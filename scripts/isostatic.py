"""Map the Bouguer field, and the isostatic fields of Airy, Pratt and a flexed shell.

The maps are the gravity disturbance and the anomaly that each model leaves of the
observed ones. A model is the potential of the relief with its compensation, or without
any for the Bouguer field. These dimensionless potentials are written as ICGEM files
too.
"""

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
from isostasy.pipeline.models.stripping import map_height

job = Job(globals())
inputs = job.inputs
settings = job.settings
body = settings.body
density = settings.density
relief = inputs.relief

# With "ellipsoid", the disturbing potential has its true scale, on any body.
observed = inputs.gravity.potential("ellipsoid", body)

# The cover holds the heights that bound the land, the ice and the sea. With "ellipsoid"
# depressions stay dry, and ice may float. The water's density is a polynomial in depth,
# whose constant term sets how high it floats.
densities = stripping.Densities(density.crust, density.ice, settings.seawater_density)
surface_water_density = densities.seawater[0]
cover = relief.cover("ellipsoid", density.ice, surface_water_density)

# Find the load to be compensated, in kg/m². It is the mass in excess of a crust that
# ends at the height ``level``, in m, and so is negative in a basin.
geometry: Geometry
level: Field
if body == EARTH:
    geometry = "ellipsoid"
    level = 0.0

    # Gather the layers of the corrections for the topography, the sea and the ice.
    correction_layers = []
    for layers in stripping.surface_layers(cover, densities):
        correction_layers.extend(layers)
    # A correction is the opposite of the mass that it strips.
    load = -isostatic.column_mass(correction_layers, body)
else:
    # The relief counts from a sphere, and so holds the flattening of the geoid. That
    # is no load, so it becomes the level.
    geometry = "sphere"
    rows = len(relief.surface)
    level = harmonics.synthesise(planet.flattening_of_geoid(observed, body), rows)
    crust_density = grids.to_rows(inputs.crust_density.bulk_density, rows)
    crust_above_level = Layer(relief.surface, level, crust_density)
    load = isostatic.column_mass([crust_above_level], body)

# Add each kind of compensation to the potential of the relief. Under a mountain it is a
# deficit of mass, so its potential already has the opposite sign.
compensation = isostatic.Compensation(
    body=body,
    geometry=geometry,
    lmax=harmonics.max_degree(observed),
    load=load,
    normal_depth=settings.airy.depth_km * KM,
    density_contrast=density.mantle - density.crust,
    level=level,
)
shell = Shell(
    body,
    thickness=settings.flexure.elastic_thickness_km * KM,
    young_modulus=settings.flexure.young_modulus_gpa * GPA,
)
bedrock = relief.surface - relief.ice_thickness
pratt_depth = settings.pratt.depth_km * KM
models = compensation.models(inputs.potentials.relief, pratt_depth, bedrock, shell)

files = {
    "bouguer": job.outputs.topography_icgem,
    "airy": job.outputs.airy_icgem,
    "pratt": job.outputs.pratt_icgem,
    "flexure": job.outputs.flexure_icgem,
}
for name, file in files.items():
    store.save_icgem(
        file,
        models[name],
        gm=body.gm,
        radius=body.radius,
        name=file.stem,
        tide_system="unknown",
    )

# Subtract each model from the observed field.
height = map_height(cover, settings)
job.outputs.isostatic = isostatic.anomalies(observed, models, height, body)
