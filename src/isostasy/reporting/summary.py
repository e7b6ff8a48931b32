"""The lines of ``summary.txt``, which end a whole run."""

from isostasy.reporting.findings import Findings


def summarise_earth(findings: Findings, report_path: str) -> str:
    """Return the summary of a run on the Earth, from `findings.gather`."""
    lines = [*_list_misfits(findings), *_list_scores_at_picks(findings)]
    lines += [f"Warning: {warning}" for warning in findings["warnings"]]

    verdict_counts = findings["verdict_counts"]
    verdicts = [
        f"{count} {verdict}" for verdict, count in verdict_counts.items() if count
    ]
    lines.append(
        f"Claims of the papers, of {sum(verdict_counts.values())}: "
        f"{', '.join(verdicts)} (claims.csv)"
    )

    total = findings["total"]
    lines.append(
        f"Published values reproduced, of {total['published']}: "
        f"{total['run_reproduced']} on this run's inputs, "
        f"{total['reproduced']} on those of the papers' time (scorecard.csv)"
    )
    return _join(lines, report_path)


def _list_misfits(findings: Findings) -> list[str]:
    """Tabulate each Moho's misfit to the CRUST models, and say which has seen them."""
    title = "RMS misfit of the Moho, km"
    if findings["region"]:
        title += " (in the region)"
    lines = [title, f"  {'':14}CRUST2.0, plain   CRUST1.0, by area"]

    for model, rms in findings["misfits"].items():
        lines.append(f"  {model:14}{rms['crust2']:15.2f}{rms['crust1']:20.2f}")
    for model in ("vmm", "exact"):
        for reference, note in findings[model].used.items():
            lines.append(f"  {model} and {reference}: {note}")
    return lines


def _list_scores_at_picks(findings: Findings) -> list[str]:
    """Return the lines on the picks, which are none for a run without any."""
    lines = []
    if findings["validation"]:
        combined = findings["validation"]["combined"]
        lines.append(
            f"combined at picks in withheld {combined['block_deg']:g}° blocks: "
            f"{combined['rms_km']:.2f} km RMS; "
            f"{combined['within_1_sigma']:.0%} within one sigma, "
            f"{combined['within_2_sigma']:.0%} within two, with pick noise"
        )

    if findings["fused"]:
        merged_grids = ", ".join(findings["fused"].errors) or "no grid"
        lines.append(f"fused has seen the picks and {merged_grids}")

    if findings["forecast"]:
        scores = ", ".join(
            f"{model} {findings['forecast'][model]['rms_km']:.2f}"
            for model in ("fused", "combined", "exact", "crust1")
        )
        lines.append(f"At later picks, km RMS: {scores} (moho/forecast.csv)")

    for name, count in findings["skipped_picks"].items():
        if count:
            lines.append(f"{count} rows of the picks '{name}' were skipped")
    return lines


def summarise_planet(findings: Findings, report_path: str) -> str:
    """Return the summary of a run on another body, from `planet.gather`."""
    lines = [f"Thickness of the crust of {findings['body'].name}, km"]
    for name, thickness in findings["thickness"].items():
        lines.append(f"  {name:24}{thickness:6.1f}")

    density = findings["density"]
    density_line = (
        f"Bulk density from degrees {density.first_degree}-{density.last_degree}: "
        f"{density.mean:.0f} ± {density.scatter:.0f} kg/m³ "
        f"(the scatter between degrees). {density.caveat}"
    )
    lines.append(density_line.rstrip())

    for name, members in findings["sweeps"].items():
        lines.append(
            f"Sweep '{name}': {members['admissible'].sum()} of {len(members)} members "
            "are admissible"
        )
    return _join(lines, report_path)


def _join(lines: list[str], report_path: str) -> str:
    """Join the lines, and end with one that says where the report is."""
    last_line = f"Report: {report_path}, beside explorer.html and all other results"
    return "\n".join([*lines, last_line, ""])
