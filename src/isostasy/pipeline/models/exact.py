"""The Moho of the nonlinear inversion."""

from isostasy.moho import calibration
from isostasy.moho.exact import Scalars
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Artifacts, Settings
from isostasy.pipeline.models import exact_problem
from isostasy.pipeline.models.outcome import Outcome


def solve(inputs: Artifacts, settings: Settings) -> tuple[Solution, Scalars]:
    """The Moho and its scalars, with the run's fitted value for each that says ``fit``."""
    choices = exact_problem.choices(settings)
    scalars = calibration.chosen(choices, inputs.exact_scalars if "fit" in choices.values() else None)
    model = exact_problem.model(inputs, settings)
    return model.solve(scalars, settings.exact.tolerance_m, settings.exact.max_iterations), scalars


def member(inputs: Artifacts, settings: Settings, name: str) -> Outcome:
    """That Moho for a sweep."""
    solution, _ = solve(inputs, settings)
    depth = exact_problem.model(inputs, settings).grid(solution.coefficients, settings.output_rows) / KM
    taken = [name for name, choice in exact_problem.choices(settings).items() if choice == "fit"]
    fitted = [name for name in taken if inputs.exact_scalars.set_index("name")["fitted"][name]]
    return Outcome(depth, solution.status, solution.iterations, " ".join(fitted))
