"""The Vening Meinesz-Moritz Moho."""

from functools import lru_cache

from isostasy.moho import refined, vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Artifacts, Settings
from isostasy.pipeline.models import stripped
from isostasy.pipeline.models.outcome import Outcome
from isostasy.scoring.scores import ROWS

_refine = lru_cache(maxsize=1)(refined.refine_in)  # most members of a sweep share it


def method(inputs: Artifacts, settings: Settings) -> refined.Method:
    """The solver and its T₀."""
    if isinstance(settings.vmm.normal_depth_km, str):
        crust = inputs.crust1 if settings.vmm.normal_depth_km == "crust1" else inputs.crust2
        normal_depth = vmm.normal_depth(crust.moho_depth * KM, settings.body)
    else:
        normal_depth = settings.vmm.normal_depth_km * KM
    return refined.Method(
        settings.body, normal_depth, settings.vmm.solver, settings.vmm.min_degree, settings.vmm.zero_degree
    )


def solve(inputs: Artifacts, settings: Settings, name: str) -> tuple[Solution, float]:
    """The Moho ``vmm`` or ``vmm_anomaly``, and the contrast that both use."""
    fields = _refine(
        inputs.gravity, inputs.vmm_potentials, stripped.switches(settings), settings.vmm.geometry, settings.body
    )
    solver, contrast = method(inputs, settings), settings.vmm.density_contrast
    if contrast == "fit":
        contrast = solver.best_contrast(fields.vmm, grids.to_rows(inputs.crust2.moho_depth, ROWS))
    return solver.solve(fields.vmm if name == "vmm" else fields.vmm_anomaly, contrast), contrast


def member(inputs: Artifacts, settings: Settings, name: str) -> Outcome:
    """That Moho for a sweep."""
    solution, _ = solve(inputs, settings, name)
    depth = harmonics.synthesise(solution.coefficients, settings.output_rows) / KM
    fitted = "density_contrast" if settings.vmm.density_contrast == "fit" else ""
    return Outcome(depth, solution.status, solution.iterations, fitted)
