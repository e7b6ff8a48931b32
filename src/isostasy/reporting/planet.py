"""What the report and the summary say of another body than the Earth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from isostasy.field.planet import bulk_density
from isostasy.files.store import Table, Tables
from isostasy.reporting.findings import Facts

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings


_LIGHTEST_ROCK = 2000.0  # kg/m³; even the Moon's fractured highlands are well above it
_LEAST_CORRELATION = 0.8


def caveat(density: float, correlation: float, mantle_density: float) -> str:
    """Why a bulk density is not to be used, if it is not."""
    if density < _LIGHTEST_ROCK:
        reason = "No crust of rock is this light: the relief is largely compensated at these degrees"
    elif density > mantle_density:
        reason = "No crust is denser than its mantle: buried masses add to the relief's gravity at these degrees"
    elif correlation < _LEAST_CORRELATION:
        reason = "The relief explains too little of the gravity at these degrees"
    else:
        return ""
    return f"{reason}, so do not use this value."


def gather(inputs: Artifacts, settings: Settings) -> Facts:
    """The headline figures."""
    used = inputs.bulk_density.query("used")
    density = bulk_density(inputs.bulk_density)
    first, thickness = (
        ("mean", "least", "greatest", "stations"),
        inputs.planet_exact.thickness_km,
    )
    return {
        "body": settings.body,
        "thickness": {
            name: thickness[name] for name in (*first, *thickness) if name in thickness
        },
        "density": density,
        "density_caveat": caveat(
            density[0], used["correlation"].mean(), settings.plain["density"]["mantle"]
        ),
        "density_degrees": (int(used["degree"].min()), int(used["degree"].max())),
        "density_correlation": used["correlation"].mean(),
        "admissible": {
            name: (int(table["admissible"].sum()), len(table))
            for name, table in inputs.sweeps.items()
        },
        "warnings": inputs.relief.warnings(settings.degree),
    }


def tables(inputs: Artifacts, facts: Facts) -> Tables:
    """The thicknesses, and the first members of each sweep."""
    found = {
        "thickness": Table(
            "The thickness of the crust",
            pd.DataFrame(
                facts["thickness"].items(), columns=["quantity", "thickness_km"]
            ),
        )
    }
    for name, table in inputs.sweeps.items():
        shown = (
            table.sort_values("admissible", ascending=False, kind="stable")
            .head(40)
            .sort_index()
        )
        title = (
            f"The members of '{name}'"
            if len(table) <= 40
            else f"40 members of '{name}', the admissible ones first"
        )
        found[f"sweep_{name}"] = Table(
            title, shown.drop(columns=["model", "status", "iterations"])
        )
    return found


def summary(facts: Facts, report: str) -> str:
    """The lines that end a run."""
    lines = [
        f"Thickness of the crust of {facts['body'].name}, km",
        *(f"  {name:24}{value:6.1f}" for name, value in facts["thickness"].items()),
        "Bulk density from degrees {}-{}: {:.0f} ± {:.0f} kg/m³ (the scatter between degrees). {}".format(
            *facts["density_degrees"], *facts["density"], facts["density_caveat"]
        ).rstrip(),
        *(
            f"Sweep '{name}': {good} of {count} members are admissible"
            for name, (good, count) in facts["admissible"].items()
        ),
    ]
    return "\n".join(
        [*lines, f"Report: {report}, beside explorer.html and all other results", ""]
    )
