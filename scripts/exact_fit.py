"""Fit the scalars of the gravity-only Moho, and score that fit on withheld blocks."""

from isostasy.moho import calibration
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem
from isostasy.scoring.scores import ROWS

job = Job(globals())
inputs, settings = job.inputs, job.settings
model = exact_problem.model(inputs, settings)
target = inputs.crust1 if settings.exact.calibration == "crust1" else inputs.crust2
reference = grids.to_rows(target.moho_depth, ROWS) * KM
fit = calibration.fit(model, reference, *calibration.start(exact_problem.choices(settings), model))
withheld, folds = calibration.cross_validate(fit, settings.exact.block_deg, settings.seed)
for name in fit.on_limit:
    job.warn(f"the fitted exact.{name}, {getattr(fit.scalars, name):.4g}, is on the limit of its search")
job.outputs.exact_scalars = calibration.table(fit, folds)
job.outputs.exact_withheld = Moho(moho_depth=withheld / KM)
