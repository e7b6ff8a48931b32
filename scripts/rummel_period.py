"""Recompute Rummel et al. (1988) on inputs of their time.

The rule gives this job the gravity and the relief that ``period`` names in the config.
Each further *trial* changes one thing in them or in the method, to show what else may
set our values apart from the published ones.
"""

from isostasy.compensation import airy
from isostasy.files import store
from isostasy.numerics.units import KM
from isostasy.papers.published import read_published
from isostasy.papers.rummel import period
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
settings = job.settings

# Other gravity models show how far the values at single degrees depend on the model.
# They are numbered, since two files may give their models the same name.
other_fields = {}
for number, path in enumerate(job.input_paths["gravity_models"], start=1):
    field = store.load_artifact(path)
    other_fields[f"{number}, {field.model}"] = field

model = airy.Airy(settings.body, settings.density.crust, settings.density.mantle)
tables, trials = period.run(
    field=inputs.gravity,
    relief=inputs.relief,
    other_fields=other_fields,
    published=read_published(job.input_paths["published"]),
    model=model,
    water_density=settings.density.water,
    terms=settings.airy.terms,
    depth=settings.airy.depth_km * KM,
)
job.outputs.rummel_period = tables
job.outputs.rummel_trials = trials
