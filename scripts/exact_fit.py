"""Fit the parameters of the nonlinear inversion, and score that fit and learn its error on withheld blocks."""

from isostasy.moho import calibration, uncertainty
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact

job = Job(globals())
inputs, settings = job.inputs, job.settings
model, block_deg, seed = (
    exact.model(inputs, settings),
    settings.exact.block_deg,
    settings.seed,
)
fit = calibration.fit(
    model,
    exact.target(inputs, settings),
    *calibration.start(exact.choices(settings), model),
)
depth, folds = calibration.cross_validate(fit, block_deg, seed)
for name in exact.unexpected_limits(fit, settings):
    job.warn(
        f"the fitted exact.{name}, {getattr(fit.parameters, name):.4g}, is on the limit of its search. "
        "It is no measurement; if you know its value, set it in the config"
    )
if len(folds) == 1:
    job.warn(
        "the reference of exact.calibration fills too few blocks for any to be withheld; lower exact.block_deg"
    )
job.outputs.exact_scalars = calibration.table(fit, folds)
job.outputs.exact_withheld = withheld = uncertainty.calibrate(
    fit, depth, block_deg, seed
)
job.outputs.exact_validation = uncertainty.scores(fit, withheld, block_deg, seed)
