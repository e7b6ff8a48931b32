"""Predict the picks of withheld blocks of one size, with everything refitted in each fold."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact, seismic
from isostasy.seismic import validation

job = Job(globals())
inputs, settings = job.inputs, job.settings
model, fitted = (
    exact.model(inputs, settings),
    exact.finished_fit(inputs, settings).linearised(),
)
terrain = seismic.terrain(inputs, settings)
others = {"crust1": inputs.crust1.moho_depth, "exact_sigma": inputs.exact.moho_sigma}
job.outputs.predictions = validation.withheld_predictions(
    model,
    fitted,
    terrain,
    inputs.picks,
    others,
    int(job.wildcards["block"]),
    settings.seed,
)
