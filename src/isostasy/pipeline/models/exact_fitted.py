"""The finished fit of the nonlinear inversion, for the jobs that vary it."""

from isostasy.moho import calibration
from isostasy.pipeline.job import Artifacts, Settings
from isostasy.pipeline.models import exact_fit, exact_problem


def fit(inputs: Artifacts, settings: Settings) -> calibration.Fit:
    """The fitted scalars, with the Moho's derivatives by them."""
    model, choices = exact_problem.model(inputs, settings), exact_problem.choices(settings)
    scalars, (_, free) = calibration.chosen(choices, inputs.exact_scalars), calibration.start(choices, model)
    return calibration.Fit.at(model, exact_fit.target(inputs, settings), scalars, free, quick=True)
