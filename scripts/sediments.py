"""Put the sediments of inputs.sediments on the working grid, and compute the correction that strips them."""

import numpy as np

from isostasy.errors import InputError
from isostasy.field import sediments
from isostasy.files.readers.layers import read_layers
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job

job = Job(globals())
settings, relief = job.settings, job.inputs.relief
if not settings.inputs.sediments:
    raise InputError(
        "inputs.sediments: names no file, so there are no sediments to read"
    )
named = {
    "crust1": job.inputs.crust1.sediment_thickness,
    "crust2": job.inputs.crust2.sediment_thickness,
}
entries = job.sources(settings.inputs.sediments)
thickness, _ = read_layers(
    entries, "sediment thickness", len(relief.surface), named=named
)
if (missing := grids.mean(np.isnan(thickness))) > 0.01:
    job.warn(
        f"inputs.sediments has no value on {missing:.0%} of the Earth, which gets none; list crust1 before it"
    )

chosen = settings.sediments
law = sediments.Compaction(
    chosen.surface_porosity,
    chosen.decay_km * KM,
    chosen.grain_density,
    settings.density.water,
)
thickness, bed = (
    np.maximum(np.nan_to_num(thickness), 0),
    relief.surface - relief.ice_thickness,
)
job.outputs.sediments = sediments.model(
    thickness, bed, law, settings.density.crust, settings.degree, settings.body
)
