"""Fit the parameters of the nonlinear inversion to a reference Moho.

The reference is then cut into square blocks, which are dealt into groups (*folds*), and
the fit is repeated with each fold withheld. Its misfit in the withheld blocks scores
it, and gives the error of the Moho.
"""

from isostasy.moho import calibration, uncertainty
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact

job = Job(globals())
inputs = job.inputs
settings = job.settings
block_deg = settings.exact.block_deg
seed = settings.seed

# Fit to the whole reference. Only parameters that the config sets to "fit" can be free.
model = exact.model(inputs, settings)
reference = exact.target(inputs, settings)
start, free_names = calibration.starting_parameters(exact.choices(settings), model)
fit = calibration.fit(model, reference, start, free_names)

# Warn of each parameter on a limit, unless it is known to end there in the default fit.
for name in exact.unexpected_limits(fit, settings):
    value = getattr(fit.parameters, name)
    job.warn(
        f"the fitted exact.{name}, {value:.4g}, is on the limit of its search. "
        "It is no measurement; if you know its value, set it in the config"
    )

# Fit again without each fold. In the resulting Moho, in m, each block comes from the
# fit that withheld it. A single fold holds all the data, and leaves none to fit to.
withheld_depth, fold_parameters = calibration.cross_validate(fit, block_deg, seed)
if len(fold_parameters) == 1:
    job.warn(
        "the reference of exact.calibration fills too few blocks for any to be "
        "withheld; lower exact.block_deg"
    )
job.outputs.exact_scalars = calibration.parameter_table(fit, fold_parameters)

# Learn the error of the Moho from the misfits in the withheld blocks.
withheld_moho = uncertainty.calibrate(fit, withheld_depth, block_deg, seed)
job.outputs.exact_withheld = withheld_moho
job.outputs.exact_validation = uncertainty.validation_table(
    fit, withheld_moho, block_deg, seed
)
