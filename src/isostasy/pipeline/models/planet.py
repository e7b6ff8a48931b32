"""The crust of another body than the Earth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from isostasy.errors import InputError
from isostasy.moho import anchored
from isostasy.moho.results import PlanetMoho
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.pipeline.models import Outcome
from isostasy.scoring.scores import ROWS

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

_START_KM = 50  # the mean thickness from which the search for another anchor starts


def solve(inputs: Artifacts, settings: Settings) -> tuple[anchored.Problem, Solution]:
    """The problem as configured, and its Moho."""
    if (densest := np.max(inputs.crust_density.field)) > settings.density.mantle - 50:
        raise InputError(
            f"inputs.crust_density reaches {densest:.0f} kg/m³; density.mantle must be at least 50 more"
        )
    problem = anchored.Problem(
        settings.body,
        inputs.gravity.disturbing + inputs.potentials.topography,
        inputs.relief.surface,
        inputs.crust_density.field,
        settings.density.mantle,
        settings.planet.stations,
        float(settings.exact.filter_degree),
        settings.exact.filter_kind,
        settings.exact.tolerance_m,
        settings.exact.max_iterations,
    )
    anchor = anchored.Anchor(settings.planet.anchor, settings.planet.anchor_km * KM)
    return problem, problem.solve(anchor, _START_KM * KM)


def member(inputs: Artifacts, settings: Settings) -> Outcome:
    """Solve for that crust in memory.

    It is admissible if it is nowhere absent, and as thick at the stations as they allow.
    """
    problem, solution = solve(inputs, settings)

    def on_output_grid() -> PlanetMoho:
        moho = solution.require("the exact inversion")
        return problem.result(moho, settings.output_rows)

    if solution.status != "converged":
        return Outcome(
            np.empty(0),
            solution.status,
            solution.iterations,
            facts={"admissible": False},
            in_full=on_output_grid,
        )

    crust = problem.result(solution.coefficients, ROWS)
    thickness = crust.thickness_km
    admissible = thickness["least"] > 0
    if allowed := settings.planet.station_range_km:
        admissible = admissible and allowed[0] <= thickness["stations"] <= allowed[1]
    facts = {
        f"{name}_km": value
        for name, value in thickness.items()
        if not name.startswith("at ")
    }
    return Outcome(
        crust.crustal_thickness,
        iterations=solution.iterations,
        facts=facts | {"admissible": admissible},
        in_full=on_output_grid,
    )
