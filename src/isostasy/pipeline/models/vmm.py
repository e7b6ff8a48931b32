"""The Vening Meinesz-Moritz Moho."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from isostasy.moho import refined, vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.pipeline.models import Outcome, stripping
from isostasy.scoring.scores import ROWS

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

_refine = lru_cache(maxsize=1)(
    refined.refine_on_sphere
)  # most members of a sweep share it


def method(inputs: Artifacts, settings: Settings) -> refined.Method:
    """The solver and its T₀."""
    if isinstance(settings.vmm.normal_depth_km, str):
        crust = (
            inputs.crust1 if settings.vmm.normal_depth_km == "crust1" else inputs.crust2
        )
        normal_depth = vmm.normal_depth(crust.moho_depth * KM, settings.body)
    else:
        normal_depth = settings.vmm.normal_depth_km * KM
    return refined.Method(
        settings.body,
        normal_depth,
        settings.vmm.solver,
        settings.vmm.min_degree,
        settings.vmm.zero_degree,
    )


def solve(inputs: Artifacts, settings: Settings, name: str) -> tuple[Solution, float]:
    """The Moho ``vmm`` or ``vmm_anomaly``, and the contrast that both use."""
    potentials = stripping.stored(inputs, settings.vmm.geometry)
    fields = _refine(
        inputs.gravity,
        potentials,
        stripping.switches(settings),
        settings.vmm.geometry,
        settings.body,
    )
    solver, contrast = method(inputs, settings), settings.vmm.density_contrast
    if contrast == "fit":
        contrast = solver.best_contrast(
            fields.vmm, grids.to_rows(inputs.crust2.moho_depth, ROWS)
        )
    return solver.solve(
        fields.vmm if name == "vmm" else fields.vmm_anomaly, contrast
    ), contrast


def from_disturbances(inputs: Artifacts, settings: Settings) -> Outcome:
    """The Moho ``vmm`` for a sweep."""
    return _member(inputs, settings, "vmm")


def from_anomalies(inputs: Artifacts, settings: Settings) -> Outcome:
    """The Moho ``vmm_anomaly`` for a sweep."""
    return _member(inputs, settings, "vmm_anomaly")


def _member(inputs: Artifacts, settings: Settings, name: str) -> Outcome:
    solution, _ = solve(inputs, settings, name)
    depth = harmonics.synthesise(solution.coefficients, settings.output_rows) / KM
    fitted = "density_contrast" if settings.vmm.density_contrast == "fit" else ""
    return Outcome(depth, solution.status, solution.iterations, fitted)
