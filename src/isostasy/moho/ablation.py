"""What each ingredient of the nonlinear inversion buys: take it out, fit the rest again, and score."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd

from isostasy.errors import ConvergenceError
from isostasy.field.mantle import Mantle
from isostasy.field.relief import SEA_AS_ROCK
from isostasy.moho import calibration, nonlinear
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM
from isostasy.scoring import blocks, scores

_NO_MANTLE = {
    "cooling_scale": 0.0,
    "lithosphere_density": 0.0,
    "low_degree_weight": 0.0,
    "tomography_density": 0.0,
}
_MOUNTAIN = 1500.0  # m, the least height
_SHIELD = 1000.0  # m, the most height and the most sediment
# A margin is where the continents' outline, smoothed over this width, is further than this share from land and sea.
_MARGIN_WIDTH_DEG, _MARGIN = 1.5, 0.1


@dataclass(frozen=True, eq=False)
class _Reduced(nonlinear.Model):
    """The model with one contrast for the whole Earth, or with its nonlinear terms left out."""

    one_contrast: bool = False
    linear: bool = False

    def solve(
        self,
        parameters: nonlinear.Parameters,
        tolerance: float = 1.0,
        max_iterations: int = 200,
    ) -> Solution:
        if self.one_contrast:
            parameters = replace(
                parameters, ocean_contrast=parameters.continent_contrast
            )
        # The iteration starts from the linear solution, so no steps at all leave just that.
        solution = super().solve(
            parameters, tolerance, 0 if self.linear else max_iterations
        )
        return Solution(solution.coefficients) if self.linear else solution


def _cases(
    model: nonlinear.Model,
) -> Iterator[tuple[str, nonlinear.Model, dict[str, float]]]:
    """Each case's name, its model, and the parameters that it holds fixed."""
    uniform = _Reduced(
        **{field.name: getattr(model, field.name) for field in fields(model)},
        one_contrast=True,
    )
    kept = replace(model, low_degrees="keep")
    yield "the whole model", model, {}
    yield "without plate cooling", model, {"cooling_scale": 0.0}
    yield "without continental lithosphere", model, {"lithosphere_density": 0.0}
    yield "without the low-degree treatment", kept, {"low_degree_weight": 0.0}
    yield "without any mantle", kept, _NO_MANTLE
    yield "without sediments", model, {"sediment_scale": 0.0}
    yield "without the filter", model, {"filter_degree": 1e4}
    yield "with one contrast", uniform, {"ocean_contrast": 500.0}
    yield (
        "with one contrast, linearised",
        replace(uniform, linear=True),
        {"ocean_contrast": 500.0},
    )
    yield (
        "without observed gravity",
        replace(kept, observed=0 * model.observed),
        {"low_degree_weight": 0.0},
    )
    if model.tomography.any():
        yield "without tomography", model, {"tomography_density": 0.0}


@dataclass(frozen=True, eq=False)
class Cases:
    """The Moho of each case on withheld blocks, and by name its ``layer``, ``fitted_scalars`` and ``note``."""

    depths: Annotated[
        Array,
        "km",
        "depth of the Moho below sea level; NaN if the case did not converge",
    ]
    cases: dict[str, dict[str, Any]]


def run(
    full: calibration.Fit, covariates: Sequence[Grid], block_deg: float, seed: int
) -> Cases:
    """Every case, fitted as ``full`` was, and last a regression on ``covariates`` that knows no physics."""
    found = []
    for name, reduced, fixed in _cases(full.model):
        free = tuple(key for key in full.free if key not in fixed)
        try:
            # A case that loses several parameters ends far from the whole model, further than a quick fit follows well.
            start, quick = replace(full.parameters, **fixed), len(fixed) <= 1
            fit = calibration.fit(reduced, full.reference, start, free, quick=quick)
            depth = calibration.cross_validate(fit, block_deg, seed)[0]
            note = (
                f"on a search limit: {', '.join(fit.on_limit)}" if fit.on_limit else ""
            )
        except ConvergenceError:
            depth, note = np.full_like(full.depth, np.nan), "did not converge"
        found.append((name, depth, len(free), note))
    regression = _regression(
        np.stack([np.ones_like(full.depth), *covariates], axis=-1),
        full,
        block_deg,
        seed,
    )
    found.append(
        ("a regression without physics or gravity", regression, 1 + len(covariates), "")
    )
    cases = {
        name: {"layer": i, "fitted_scalars": n, "note": note}
        for i, (name, _, n, note) in enumerate(found)
    }
    return Cases(np.stack([depth for _, depth, _, _ in found]) / KM, cases)


def covariates(mantle: Mantle, sediments: Grid) -> list[Grid]:
    """Load, sediments, age and the outline of the continents on 1° cells, with load and outline at two scales."""
    bedrock, continent, age, sediments = (
        grids.to_rows(grid, scores.ROWS)
        for grid in (
            mantle.bedrock,
            mantle.continent,
            np.nan_to_num(mantle.age),
            sediments,
        )
    )
    load = np.where(bedrock < 0, SEA_AS_ROCK * bedrock, bedrock)
    return [
        load,
        harmonics.smooth(load, 2),
        sediments,
        np.sqrt(age.clip(0)),
        continent,
        harmonics.smooth(continent, 6),
    ]


def _regression(
    design: Array, full: calibration.Fit, block_deg: float, seed: int
) -> Grid:
    def predicted(weights: Grid) -> Grid:
        used = weights > 0
        root = np.sqrt(weights[used])
        slopes, *_ = np.linalg.lstsq(
            design[used] * root[:, None], full.reference[used] * root
        )
        return design @ slopes

    depth = predicted(full.weights)
    for mask in blocks.masks(full.weights > 0, block_deg, seed):
        if full.weights[~mask].any():
            depth[mask] = predicted(full.weights * ~mask)[mask]
    return depth


def terrains(mantle: Mantle, sediments: Grid) -> dict[str, Grid]:
    """Which 1° cells belong to each setting. Shields are the low interiors with little sediment."""
    bedrock, continent, sediments = (
        grids.to_rows(g, scores.ROWS)
        for g in (mantle.bedrock, mantle.continent, sediments)
    )
    share, mountains = (
        harmonics.smooth(continent, _MARGIN_WIDTH_DEG),
        bedrock > _MOUNTAIN,
    )
    interiors = (share >= 1 - _MARGIN) & ~mountains
    shields = interiors & (bedrock < _SHIELD) & (sediments < _SHIELD)
    oceans = (share <= _MARGIN) & ~mountains
    margins = ~(oceans | interiors | mountains)
    return {
        "oceans": oceans,
        "margins": margins,
        "shields": shields,
        "mountains": mountains,
        "other interiors": interiors & ~shields,
    }


def tables(
    found: Cases,
    references: Mapping[str, scores.Reference],
    settings: Mapping[str, Grid],
    region: Sequence[float] | None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The RMS of each case in km: against the CRUST models and the picks, and against every reference by setting.

    The second weights grids by area, and the cells of picks alike.
    """
    overall, by_setting = [], []
    in_order = sorted(found.cases, key=lambda case: found.cases[case]["layer"])
    for case in in_order:
        about = found.cases[case]
        plain, weighted = {}, {}
        for name, reference in references.items():
            lon, lat, model, values = scores.paired(
                found.depths[about["layer"]], reference
            )
            error = model - values
            is_picks = isinstance(reference, pd.DataFrame)
            weights = np.ones(lat.size) if is_picks else np.cos(np.radians(lat))

            inside = grids.inside(lon, lat, region)
            cells = grids.cell_index(lon, lat, scores.ROWS)
            parts = {"all": inside}
            for setting, belongs in settings.items():
                parts[setting] = inside & belongs.ravel()[cells]
            for setting, chosen in parts.items():
                if not chosen.any():
                    continue
                rms = scores.describe(error[chosen], weights[chosen])["rms"]
                row = {
                    "case": case,
                    "reference": name,
                    "setting": setting,
                    "rms_km": rms,
                    "cells": chosen.sum(),
                }
                by_setting.append(row)
                if setting == "all":
                    weighted[name] = rms
                    plain[name] = scores.describe(error[chosen])["rms"]

        row = {
            "case": case,
            "fitted_scalars": about["fitted_scalars"],
            "crust1_area_rms_km": weighted["crust1"],
            "crust2_plain_rms_km": plain["crust2"],
            "note": about["note"],
        }
        if "picks" in references:
            row["picks_rms_km"] = plain.get("picks", np.nan)
        overall.append(row)
    return pd.DataFrame(overall), pd.DataFrame(by_setting)
