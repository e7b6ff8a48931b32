"""Predict the picks of withheld blocks of one size, with everything refitted in each fold."""

from isostasy.moho import calibration
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem
from isostasy.scoring.scores import ROWS
from isostasy.seismic import validation
from isostasy.seismic.setting import Setting

job = Job(globals())
inputs, settings = job.inputs, job.settings
model, choices = exact_problem.model(inputs, settings), exact_problem.choices(settings)
target = inputs.crust1 if settings.exact.calibration == "crust1" else inputs.crust2
scalars, (_, free) = calibration.chosen(choices, inputs.exact_scalars), calibration.start(choices, model)
fitted = calibration.Fit.at(model, grids.to_rows(target.moho_depth, ROWS) * KM, scalars, free)
setting = Setting.of(model, inputs.relief, inputs.crust1, len(inputs.exact.moho_depth))
others = {"crust1": inputs.crust1.moho_depth, "exact_sigma": inputs.exact.moho_sigma}
job.outputs.predictions = validation.withheld_predictions(
    model, fitted, setting, inputs.picks, others, int(job.wildcards["block"]), settings.seed
)
