"""The Vening Meinesz-Moritz Moho."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from isostasy.moho import refined, vmm
from isostasy.moho.results import VmmMoho
from isostasy.numerics import grids, harmonics
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.pipeline.models import Outcome, stripping
from isostasy.scoring.scores import ROWS

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

# Most members of a sweep differ only in the solver's settings, and share the gravity.
_refine = lru_cache(maxsize=1)(refined.refine_on_sphere)


def method(inputs: Artifacts, settings: Settings) -> refined.Method:
    """Return the solver as configured, with its normal depth T₀ as a number in m."""
    depth_setting = settings.vmm.normal_depth_km
    if isinstance(depth_setting, str):
        crust = inputs.crust1 if depth_setting == "crust1" else inputs.crust2
        normal_depth = vmm.normal_depth(crust.moho_depth * KM, settings.body)
    else:
        normal_depth = depth_setting * KM

    return refined.Method(
        settings.body,
        normal_depth,
        settings.vmm.solver,
        settings.vmm.min_degree,
        settings.vmm.zero_degree,
    )


def solve(inputs: Artifacts, settings: Settings, name: str) -> tuple[Solution, float]:
    """Solve for the Moho ``vmm`` or ``vmm_anomaly``, as coefficients of its depth in m.

    Also return the density contrast, in kg/m³. Both Mohos have the same one: a fitted
    contrast is that which brings ``vmm`` nearest to CRUST2.0.
    """
    fields = _refine(
        inputs.gravity,
        stripping.stored(inputs, settings.vmm.geometry),
        stripping.switches(settings),
        settings.vmm.geometry,
        settings.body,
    )
    solver = method(inputs, settings)

    contrast = settings.vmm.density_contrast
    if contrast == "fit":
        crust2_depth = grids.to_rows(inputs.crust2.moho_depth, ROWS)
        contrast = solver.best_contrast(fields.vmm, crust2_depth)

    gravity = fields.vmm if name == "vmm" else fields.vmm_anomaly
    return solver.solve(gravity, contrast), contrast


def from_disturbances(inputs: Artifacts, settings: Settings) -> Outcome:
    """Solve for the Moho ``vmm`` in memory."""
    return _member(inputs, settings, "vmm")


def from_anomalies(inputs: Artifacts, settings: Settings) -> Outcome:
    """Solve for the Moho ``vmm_anomaly`` in memory."""
    return _member(inputs, settings, "vmm_anomaly")


def _member(inputs: Artifacts, settings: Settings, name: str) -> Outcome:
    """Solve for the Moho of that name, on the output grid."""
    solution, contrast = solve(inputs, settings, name)
    depth_km = harmonics.synthesise(solution.coefficients, settings.output_rows) / KM
    contrast_is_fitted = settings.vmm.density_contrast == "fit"

    def with_parameters() -> VmmMoho:
        """Return the Moho with its contrast, its T₀ and the references behind them."""
        solution.require(name)
        depth_setting = settings.vmm.normal_depth_km
        notes = refined.reference_notes(
            depth_source=depth_setting if isinstance(depth_setting, str) else None,
            contrast_source="crust2" if contrast_is_fitted else None,
        )
        return VmmMoho(
            moho_depth=depth_km,
            density_contrast=contrast,
            normal_depth_km=method(inputs, settings).normal_depth / KM,
            used=notes,
        )

    return Outcome(
        depth_km,
        status=solution.status,
        iterations=solution.iterations,
        fitted="density_contrast" if contrast_is_fitted else "",
        in_full=with_parameters,
    )
