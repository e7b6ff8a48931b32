"""Compute the potentials of the mantle's known structure, and the outline of the continents."""

import numpy as np

from isostasy.constants import KM
from isostasy.field import mantle
from isostasy.field.forward import Layer, layer_potential
from isostasy.files.readers.fields import read_field
from isostasy.files.store import Variable
from isostasy.numerics import grids, harmonics
from isostasy.pipeline.job import Job

job = Job(globals())
degree, options, relief = job.settings["degree"], job.settings["exact"], job["relief"]
rows = 180 * max(2, -(-degree // 180))
path, reading = job.source("inputs.seafloor_age")
age, _ = read_field(path, "seafloor age", 360, **reading)
continent = mantle.continent_fraction(age, grids.to_rows(relief["surface"], 360))
own = []
for i, layer in enumerate(options["mantle_layers"]):
    path, reading = job.source(f"exact.mantle_layers.{i}.density")
    density = np.nan_to_num(read_field(path, "density anomaly", 360, **reading)[0])
    own.append(Layer(-layer["top_km"] * KM, -layer["bottom_km"] * KM, density))

stacks = {
    "cooling": (mantle.plate_layers(age, options["plate_thickness_km"] * KM), "the cooling ocean plate"),
    "lithosphere": ([mantle.lithosphere_layer(continent)], "1 kg/m³ in the continental lithosphere"),
    "own_layers": (own, "exact.mantle_layers"),
}
variables = {
    # These are given on 0.5° cells, which resolve degree 360.
    name: Variable(
        harmonics.resize(layer_potential(layers, min(degree, 360), tolerance=1e-7), degree), "1", f"potential of {text}"
    )
    for name, (layers, text) in stacks.items()
}
variables["continent"] = Variable(grids.to_rows(continent, rows), "1", "fraction of continent")
variables["bedrock"] = Variable(
    grids.to_rows(relief["surface"] - relief["ice_thickness"], rows), "m", "height of the bed"
)
job.save("mantle", variables)
