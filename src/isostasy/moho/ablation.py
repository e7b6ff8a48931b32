"""What each ingredient of the gravity-only Moho buys: take it out, fit the rest again, and score."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from isostasy.errors import ConvergenceError
from isostasy.moho import calibration, exact
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.scoring import scores

_NO_MANTLE = {"cooling_scale": 0.0, "lithosphere_density": 0.0, "low_degree_weight": 0.0}


@dataclass(frozen=True, eq=False)
class _Reduced(exact.Model):
    """The model with one contrast for the whole Earth, or with its nonlinear terms left out."""

    one_contrast: bool = False
    linear: bool = False

    def solve(self, scalars: exact.Scalars, tolerance: float = 1.0, max_iterations: int = 200) -> Solution:
        if self.one_contrast:
            scalars = replace(scalars, ocean_contrast=scalars.continent_contrast)
        # The iteration starts from the linear solution, so no steps at all leave just that.
        solution = super().solve(scalars, tolerance, 0 if self.linear else max_iterations)
        return Solution(solution.coefficients) if self.linear else solution


def _cases(model: exact.Model) -> Iterator[tuple[str, exact.Model, dict[str, float]]]:
    """Each case's name, its model, and the scalars that it holds fixed."""
    uniform = _Reduced(**{field.name: getattr(model, field.name) for field in fields(model)}, one_contrast=True)
    kept = replace(model, low_degrees="keep")
    yield "the whole model", model, {}
    yield "without plate cooling", model, {"cooling_scale": 0.0}
    yield "without continental lithosphere", model, {"lithosphere_density": 0.0}
    yield "without the low-degree treatment", kept, {"low_degree_weight": 0.0}
    yield "without any mantle", kept, _NO_MANTLE
    yield "without sediments", model, {"sediment_scale": 0.0}
    yield "without the filter", model, {"filter_degree": 1e4}
    yield "with one contrast", uniform, {"ocean_contrast": 500.0}
    yield "with one contrast, linearised", replace(uniform, linear=True), {"ocean_contrast": 500.0}


def table(
    model: exact.Model,
    scalars: exact.Scalars,
    fitted: tuple[str, ...],
    references: Mapping[str, Grid],
    target: str,
    block_deg: float,
    seed: int,
) -> pd.DataFrame:
    """RMS in km of each case on withheld blocks. ``references`` are the two CRUST models, 1° grids in km.

    The scalars named in ``fitted`` are fitted again, to the reference named ``target``.
    """
    rows, weights = [], grids.area_weights(scores.ROWS)
    for name, reduced, fixed in _cases(model.truncated(calibration.FIT_DEGREE)):
        free = tuple(key for key in fitted if key not in fixed)
        row: dict[str, Any] = {"case": name, "fitted_scalars": len(free)}
        try:
            fit = calibration.fit(reduced, references[target] * KM, replace(scalars, **fixed), free)
            depth = calibration.cross_validate(fit, block_deg, seed)[0] / KM
        except ConvergenceError:
            rows.append(row | {"crust1_area_rms_km": np.nan, "crust2_plain_rms_km": np.nan, "note": "did not converge"})
            continue
        row["crust1_area_rms_km"] = scores.describe(depth - references["crust1"], weights)["rms"]
        row["crust2_plain_rms_km"] = scores.describe(depth - references["crust2"])["rms"]
        rows.append(row | {"note": f"on a search limit: {', '.join(fit.on_limit)}" if fit.on_limit else ""})
    return pd.DataFrame(rows)
