"""The headline figures of a run, read from its result files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

Facts = dict[str, Any]

_SJOBERGS_BOUND = "sjoberg_text.second_order_error_at_degree_30_largest_m"


def _misfits(comparison: Any, area: str) -> dict[str, dict[str, float]]:
    """For each model, the RMS against CRUST2.0 (plain, as published) and against CRUST1.0 (by area)."""
    rms = (
        comparison[comparison["region"] == area]
        .set_index(["model", "reference", "weighting"])["rms_km"]
        .to_dict()
    )
    models = dict.fromkeys(comparison["model"])
    return {
        name: {
            "crust2": rms[name, "crust2", "plain"],
            "crust1": rms[name, "crust1", "area"],
        }
        for name in models
    }


def _unseen(comparison: Any, area: str) -> dict[str, list[dict[str, Any]]]:
    """For each reference but the CRUST models that `exact` has not seen, the scores of the models that have not."""
    overall = comparison[
        (comparison["region"] == area) & (comparison["weighting"] == "plain")
    ]
    unseen = overall[
        overall["note"].isna()
        & ~overall["reference"].isin(["crust1", "crust2", "picks"])
    ]
    return {
        name: scores.sort_values("correlation", ascending=False, kind="stable").to_dict(
            "records"
        )
        for name, scores in unseen.groupby("reference", sort=False)
        if "exact" in set(scores["model"])
    }


def gather(inputs: Artifacts, settings: Settings, cells: pd.DataFrame) -> Facts:
    """What the report's findings and the run's summary quote. ``cells`` are the published values beside ours."""
    card = inputs.scorecard.set_index("id")
    counts = pd.DataFrame(
        {
            "values": 1,
            "reproduced": card["verdict"] == "reproduced",
            "period": card["period_verdict"] == "reproduced",
        }
    )
    counts["circular"] = counts["reproduced"] & card["circular"]
    ablation = inputs.ablation.set_index("case")
    area = "region" if settings.region else "global"
    facts = {
        "total": counts.sum().to_dict(),
        "papers": counts.groupby(card["source"].str.split(",").str[0], sort=False)
        .sum()
        .to_dict("index"),
        "causes": card["cause"].value_counts().to_dict(),
        "card": cells.astype({"published": float}).set_index("id").to_dict("index"),
        "misfits": _misfits(inputs.comparison, area),
        "unseen": _unseen(inputs.comparison, area),
        "references": list(inputs.references),
        "region": settings.region,
        "vmm": inputs.vmm,
        "exact": inputs.exact,
        "fitted": int(inputs.exact_scalars["fitted"].sum()),
        "on_limit": list(inputs.exact_scalars.query("on_limit")["name"]),
        "withheld": inputs.exact_validation.set_index("case")
        .to_dict("index")
        .get("withheld blocks"),
        "rivals": {
            "whole": ablation.loc["the whole model"].to_dict(),
            "no_gravity": ablation.loc["without observed gravity"].to_dict(),
            "regression": ablation.loc[
                "a regression without physics or gravity"
            ].to_dict(),
        },
        "forecast": inputs.forecast.set_index("model").to_dict("index")
        if settings.has_picks
        else {},
        "fused": inputs.fused if settings.has_picks else None,
        "sjoberg_reproduces": card.loc[_SJOBERGS_BOUND, "verdict"] == "reproduced",
        "closed_loop": inputs.closed_loop.set_index(["method", "lmax"])[
            "rms_m"
        ].to_dict(),
        "skipped": {name: len(rows) for name, rows in inputs.skipped.items()},
        "warnings": settings.warnings + inputs.relief.warnings(settings.degree),
        "validation": None,
    }
    if settings.has_picks and len(scored := inputs.cross_validation):
        block = min(scored["block_deg"], key=lambda size: abs(size - 5))
        facts["validation"] = (
            scored[scored["block_deg"] == block].set_index("model").to_dict("index")
        )
    return facts


def isostasy(inputs: Artifacts, settings: Settings) -> Facts:
    """The RMS of each isostatic disturbance and, for the Earth, what is quoted of the elastic thickness."""
    region = settings.plain["region"]

    def mean(grid: Grid) -> float:
        weights = grids.area_weights(len(grid)) * grids.inside(
            *grids.centres(len(grid)), region
        )
        return (
            float(np.sum(grid * weights) / np.sum(weights)) if weights.any() else np.nan
        )

    models = ("bouguer", "airy", "pratt", "flexure")
    facts: Facts = {
        "anomaly_rms": {
            name: np.sqrt(mean(getattr(inputs.isostatic, name) ** 2)) for name in models
        }
    }
    if settings.is_earth:
        facts["reliable_share"] = mean(inputs.elastic_thickness.reliable)
        facts["peer"] = (
            inputs.thickness_comparison.iloc[0].to_dict()
            if len(inputs.thickness_comparison)
            else None
        )
    return facts


def summary(facts: Facts, report: str) -> str:
    """The lines that end a run."""
    lines = [
        f"RMS misfit of the Moho, km{' (in the region)' if facts['region'] else ''}",
        f"  {'':14}CRUST2.0, plain   CRUST1.0, by area",
    ]
    lines += [
        f"  {name:14}{rms['crust2']:15.2f}{rms['crust1']:20.2f}"
        for name, rms in facts["misfits"].items()
    ]
    for model in ("vmm", "exact"):
        lines += [
            f"  {model} and {name}: {note}" for name, note in facts[model].used.items()
        ]
    if scored := facts["validation"]:
        own = scored["combined"]
        lines.append(
            f"combined at picks in withheld {own['block_deg']:g}° blocks: {own['rms_km']:.2f} km RMS; "
            f"{own['within_1_sigma']:.0%} within one sigma, {own['within_2_sigma']:.0%} within two, with pick noise"
        )
    if facts["fused"]:
        lines += [
            f"fused has seen the picks and {', '.join(facts['fused'].errors) or 'no grid'}"
        ]
    if race := facts["forecast"]:
        scores = ", ".join(
            f"{name} {race[name]['rms_km']:.2f}"
            for name in ("fused", "combined", "exact", "crust1")
        )
        lines.append(f"At later picks, km RMS: {scores} (moho/forecast.csv)")
    lines += [
        f"{count} rows of the picks '{name}' were skipped"
        for name, count in facts["skipped"].items()
        if count
    ]
    lines += [f"Warning: {warning}" for warning in facts["warnings"]]
    lines.append(
        "Published values reproduced, of {values}: {reproduced} on this run's inputs, {period} on those of the "
        "papers' time (scorecard.csv)".format(**facts["total"])
    )
    return "\n".join(
        [*lines, f"Report: {report}, beside explorer.html and all other results", ""]
    )
