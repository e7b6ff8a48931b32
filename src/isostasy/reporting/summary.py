"""The lines that end a run. Those of a whole run are stored as ``summary.txt``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from isostasy.reporting import sweeps
from isostasy.reporting.findings import Findings, misfits_to_crust_models

# The heading of the column of misfits to each CRUST model.
_CRUST_HEADINGS = {"crust2": "CRUST2.0, plain", "crust1": "CRUST1.0, by area"}


def summarise_earth(findings: Findings, report_path: str) -> str:
    """Return the summary of a run on the Earth, from `findings.gather`."""
    lines = list_misfits(findings["scores"])
    lines += list_validation(findings["validation"])
    if findings["fused"]:
        merged_grids = ", ".join(findings["fused"].errors) or "no grid"
        lines.append(f"fused has seen the picks and {merged_grids}")
    lines += list_forecast(findings["forecast"])
    for name, count in findings["skipped_picks"].items():
        if count:
            lines.append(f"{count} rows of the picks '{name}' were skipped")
    lines += list_cells_above_surface(findings["cells_above_surface"], is_earth=True)
    lines += [f"Warning: {warning}" for warning in findings["warnings"]]

    lines += list_sweeps(findings["sweeps"])

    verdict_counts = findings["verdict_counts"]
    verdicts = [
        f"{count} {verdict}" for verdict, count in verdict_counts.items() if count
    ]
    total = findings["total"]
    lines += [
        "",
        f"Claims of the papers, of {sum(verdict_counts.values())}: "
        f"{', '.join(verdicts)} (claims.csv)",
        f"Published values reproduced, of {total['published']}: "
        f"{total['run_reproduced']} on this run's inputs, "
        f"{total['reproduced']} on those of the papers' time (scorecard.csv)",
    ]
    return _join(lines, report_path)


def summarise_planet(findings: Findings, report_path: str) -> str:
    """Return the summary of a run on another body, from `planet.gather`."""
    lines = list_thickness(findings["body"].name, findings["thickness"])

    density = findings["density"]
    density_line = (
        f"Bulk density from degrees {density.first_degree}-{density.last_degree}: "
        f"{density.mean:.0f} ± {density.scatter:.0f} kg/m³ "
        f"(the scatter between degrees). {density.caveat}"
    )
    lines.append(density_line.rstrip())

    lines += list_cells_above_surface(findings["cells_above_surface"], is_earth=False)
    lines += list_sweeps(findings["sweeps"])
    return _join([*lines, ""], report_path)


def _join(lines: list[str], report_path: str) -> str:
    """Join the lines, and end with one that says where the report is."""
    last_line = f"Report: {report_path}, beside explorer.html and all other results"
    return "\n".join([*lines, last_line, ""])


def list_misfits(scores: pd.DataFrame) -> list[str]:
    """Give each Moho's misfits, and say which Moho has seen which reference.

    ``scores`` holds the rows of ``comparison.csv`` for the whole globe or region.
    """
    title = "RMS misfit of the Moho, km"
    if (scores["region"] == "region").any():
        title += " (in the region)"

    is_crust_model = scores["reference"].isin(_CRUST_HEADINGS)
    return [
        title,
        *_tabulate_crust_misfits(scores),
        *_list_dependences(scores[is_crust_model]),
        *_list_other_misfits(scores[~is_crust_model]),
    ]


def _tabulate_crust_misfits(scores: pd.DataFrame) -> list[str]:
    """Return a row for each Moho, with a column for each CRUST model in the scores."""
    references = [name for name in _CRUST_HEADINGS if name in set(scores["reference"])]
    headings = "".join(f"{_CRUST_HEADINGS[name]:>20}" for name in references)
    lines = [f"  {'':11}{headings}"]
    for model, rms in misfits_to_crust_models(scores).items():
        cells = "".join(f"{rms[name]:20.2f}" for name in references)
        lines.append(f"  {model:11}{cells}")
    return lines


def _list_dependences(scores: pd.DataFrame) -> list[str]:
    """Return each note on a Moho and a reference. Mohos with one note share a line."""
    noted = scores[_has_note(scores)]
    lines = []
    for (reference, note), rows in noted.groupby(["reference", "note"], sort=False):
        models = ", ".join(rows["model"].unique())
        lines.append(f"  {models} against {reference}: {note}")
    return lines


def _list_other_misfits(scores: pd.DataFrame) -> list[str]:
    """Return a line of plain misfits for each of the user's references."""
    plain = scores[scores["weighting"] == "plain"]
    plain = plain.assign(mark=_has_note(plain).map({True: "*", False: ""}))

    lines = []
    for reference, rows in plain.groupby("reference", sort=False):
        misfits = [
            f"{row['model']} {row['rms_km']:.2f}{row['mark']}"
            for row in rows.to_dict("records")
        ]
        lines.append(f"  To {reference}, plain: {', '.join(misfits)}")
    if _has_note(plain).any():
        lines.append("  * has seen this reference; moho/comparison.csv says how")
    return lines


def _has_note(scores: pd.DataFrame) -> pd.Series:
    """Return whether the Moho of each row depends on its reference."""
    return scores["note"].fillna("") != ""


def list_validation(validation: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Return the line on withheld picks, from `findings.quoted_validation`, if any."""
    if not validation:
        return []
    combined = validation["combined"]
    return [
        f"combined at picks in withheld {combined['block_deg']:g}° blocks: "
        f"{combined['rms_km']:.2f} km RMS; "
        f"{combined['within_1_sigma']:.0%} within one sigma, "
        f"{combined['within_2_sigma']:.0%} within two, with pick noise"
    ]


def list_forecast(forecast: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Return the line on later picks, from the rows of ``forecast.csv`` by model."""
    if not forecast:
        return []
    scores = ", ".join(
        f"{model} {forecast[model]['rms_km']:.2f}"
        for model in ("fused", "combined", "exact", "crust1")
    )
    return [f"At later picks, km RMS: {scores} (moho/forecast.csv)"]


def list_cells_above_surface(counts: Mapping[str, int], *, is_earth: bool) -> list[str]:
    """Return the line that counts the impossible cells of each Moho."""
    surface = "the sea floor or the ground" if is_earth else "the surface"
    by_model = ", ".join(f"{model} {count:,}" for model, count in counts.items())
    return [f"Cells of 1° with an impossible Moho, above {surface}: {by_model}"]


def list_thickness(body_name: str, thickness: Mapping[str, float]) -> list[str]:
    """Tabulate the statistics of another body's thickness of crust, in km."""
    lines = [f"Thickness of the crust of {body_name}, km"]
    for name, value in thickness.items():
        lines.append(f"  {name:24}{value:6.1f}")
    return lines


def list_sweeps(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Return a paragraph for each sweep, with an empty line before it."""
    lines = []
    for name, table in tables.items():
        first, *others = sweeps.describe(name, table)
        lines += ["", first, *(f"  {sentence}" for sentence in others)]
    return lines
