"""The Earth's Moho from the nonlinear inversion: its model, its fit and its solution."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from isostasy.field.stripping import Switches
from isostasy.moho import calibration, comparison, exact_result, nonlinear
from isostasy.moho.results import EarthMoho
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.pipeline.models import Outcome
from isostasy.pipeline.models.stripping import own_sediments, stored

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

_KNOWN_LIMITS = {
    "ocean_contrast": 550,
    "sediment_scale": 0.5,
}  # a user can do nothing about these; the report has them

_assemble = lru_cache(maxsize=1)(
    nonlinear.assemble
)  # most members of a sweep differ only in their parameters


def model(inputs: Artifacts, settings: Settings) -> nonlinear.Model:
    """The model as configured, before any parameter has a value."""
    stripping, options = settings.stripping, settings.exact
    return _assemble(
        settings.body,
        inputs.gravity,
        stored(inputs, options.geometry),
        Switches(
            stripping.topography, stripping.bathymetry, stripping.ice, options.sediments
        ),
        inputs.mantle,
        None
        if options.sediments == "none"
        else own_sediments(inputs) or getattr(inputs, options.sediments),
        crystalline=options.crystalline,
        min_crust=options.min_crust_km * KM,
        low_degrees=options.low_degrees,
        low_degree_limit=options.low_degree_limit,
        filter_kind=options.filter_kind,
        geometry=options.geometry,
        bounds=options.bounds,
    )


def choices(settings: Settings) -> dict[str, float | str]:
    """Each parameter's value, or ``fit``."""
    return {name: getattr(settings.exact, name) for name in nonlinear.PARAMETERS}


def target(inputs: Artifacts, settings: Settings) -> Grid:
    """The reference that the parameters are fitted to, within the region."""
    return calibration.reference_depths(
        comparison.depths(inputs.calibration), settings.region
    )


def unexpected_limits(fit: calibration.Fit, settings: Settings) -> list[str]:
    """The fitted parameters that end on a limit, except those that do so in the default fit too."""
    is_default_fit = (
        settings.exact.calibration == "crust1"
        and settings.exact.bounds == "rock"
        and not settings.region
    )
    known = _KNOWN_LIMITS if is_default_fit else {}
    return [
        name
        for name in fit.on_limit
        if not math.isclose(
            getattr(fit.parameters, name), known.get(name, math.inf), rel_tol=0.05
        )
    ]


def finished_fit(inputs: Artifacts, settings: Settings) -> calibration.Fit:
    """The fitted parameters and their Moho, for the jobs that vary the fit. `Fit.linearised` adds its derivatives."""
    problem, chosen = model(inputs, settings), choices(settings)
    parameters = calibration.configured_parameters(chosen, inputs.exact_scalars)
    _, free = calibration.starting_parameters(chosen, problem)
    return replace(
        calibration.Fit.at(
            problem, target(inputs, settings), parameters, (), quick=True
        ),
        free=free,
    )


def solve(
    inputs: Artifacts, settings: Settings
) -> tuple[Solution, nonlinear.Parameters]:
    """The Moho and its parameters, with the run's fitted value for each that says ``fit``."""
    chosen = choices(settings)
    parameters = calibration.configured_parameters(
        chosen, inputs.exact_scalars if "fit" in chosen.values() else None
    )
    return model(inputs, settings).solve(
        parameters, settings.exact.tolerance_m, settings.exact.max_iterations
    ), parameters


def member(inputs: Artifacts, settings: Settings) -> Outcome:
    """Solve for that Moho in memory, without its errors."""
    solution, _ = solve(inputs, settings)
    problem = model(inputs, settings)
    rows = settings.output_rows
    depth = problem.synthesise_depth(solution.coefficients, rows) / KM

    taken = [name for name, choice in choices(settings).items() if choice == "fit"]
    fitted = [
        name for name in taken if inputs.exact_scalars.set_index("name")["fitted"][name]
    ]

    def with_thickness() -> EarthMoho:
        return exact_result.moho_with_thickness(
            problem, solution, inputs.mantle.bedrock, rows
        )

    return Outcome(
        depth,
        solution.status,
        solution.iterations,
        " ".join(fitted),
        in_full=with_thickness,
    )
