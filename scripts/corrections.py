"""Map the gravity disturbance, each correction and their sum, the refined disturbance."""

from isostasy.field import stripping
from isostasy.pipeline.job import Job

job = Job(globals())
inputs, settings = job.inputs, job.settings
switches = stripping.Switches(
    settings.stripping.topography, settings.stripping.bathymetry, settings.stripping.ice, settings.stripping.sediments
)
terms = inputs.potentials.select(switches)
job.outputs.corrections = stripping.maps(inputs.gravity.disturbing, terms, settings.output_rows, settings.body)
