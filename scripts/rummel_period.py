"""Recompute Rummel et al. (1988) on inputs of their time, and try what else may set them apart."""

from isostasy.compensation import airy
from isostasy.files import store
from isostasy.numerics.units import KM
from isostasy.papers.published import read_published
from isostasy.papers.rummel import period
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = airy.Airy(settings.body, settings.density.crust, settings.density.mantle)
fields = map(store.load_artifact, job.input_paths["gravity_models"])
others = {f"{number}, {field.model}": field for number, field in enumerate(fields, 1)}
job.outputs.rummel_period, job.outputs.rummel_trials = period.run(
    inputs.gravity,
    inputs.relief,
    others,
    read_published(job.input_paths["published"]),
    model,
    water_density=settings.density.water,
    terms=settings.airy.terms,
    depth=settings.airy.depth_km * KM,
)
