"""The findings and the tables of the report on another body than the Earth."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from isostasy.field.planet import bulk_density
from isostasy.files.store import Table, Tables
from isostasy.moho.comparison import cells_above_surface
from isostasy.reporting.findings import Findings

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

_LIGHTEST_ROCK = 2000.0
"""The least density of a crust, in kg/m³. The Moon's fractured highlands exceed it."""

_LEAST_CORRELATION = 0.8
"""Below this correlation, the relief leaves over a third of the gravity's power."""

_LISTED_MEMBERS = 40
"""How many members of a sweep the report lists. That is about a screenful."""


class BulkDensity(NamedTuple):
    """The density of the relief, as its gravity gives it at high degrees.

    Attributes
    ----------
    mean, scatter
        The density and its scatter between degrees, in kg/m³.
    first_degree, last_degree
        The degrees from which it is estimated.
    correlation
        The mean correlation of the gravity with the relief's, at those degrees.
    caveat
        Why the density is not to be used, or an empty text.
    """

    mean: float
    scatter: float
    first_degree: int
    last_degree: int
    correlation: float
    caveat: str


def caveat(density: float, correlation: float, mantle_density: float) -> str:
    """Say why a bulk density, in kg/m³, is not to be used, or return an empty text."""
    if density < _LIGHTEST_ROCK:
        reason = (
            "No crust of rock is this light: "
            "the relief is largely compensated at these degrees"
        )
    elif density > mantle_density:
        reason = (
            "No crust is denser than its mantle: "
            "buried masses add to the relief's gravity at these degrees"
        )
    elif correlation < _LEAST_CORRELATION:
        reason = "The relief explains too little of the gravity at these degrees"
    else:
        return ""
    return f"{reason}, so do not use this value."


def gather(inputs: Artifacts, settings: Settings) -> Findings:
    """Return the findings on the crust, with thicknesses in km, and on the sweeps."""
    region = settings.plain["region"]
    cells_above = {
        model: cells_above_surface(moho.moho_depth, inputs.relief.surface, region)
        for model, moho in inputs.mohos.items()
    }

    mantle_density = settings.plain["density"]["mantle"]
    return {
        "body": settings.body,
        "thickness": order_thickness(inputs.planet_exact.thickness_km),
        "density": _describe_density(inputs.bulk_density, mantle_density),
        "cells_above_surface": cells_above,
        "sweeps": inputs.sweeps,
        "warnings": inputs.relief.warnings(settings.degree),
    }


def order_thickness(thickness_km: dict[str, float]) -> dict[str, float]:
    """Put the statistics of the whole crust before the thickness at each station."""
    names = ["mean", "least", "greatest", "stations", *thickness_km]
    return {name: thickness_km[name] for name in names if name in thickness_km}


def _describe_density(by_degree: pd.DataFrame, mantle_density: float) -> BulkDensity:
    """Sum up ``bulk_density.csv``. The mantle's density is in kg/m³."""
    mean, scatter = bulk_density(by_degree)
    used = by_degree[by_degree["used"]]
    correlation = used["correlation"].mean()
    return BulkDensity(
        mean=mean,
        scatter=scatter,
        first_degree=int(used["degree"].min()),
        last_degree=int(used["degree"].max()),
        correlation=correlation,
        caveat=caveat(mean, correlation, mantle_density),
    )


def collect_tables(findings: Findings) -> Tables:
    """Tabulate the thicknesses, and the members of each sweep."""
    thickness = pd.DataFrame(
        findings["thickness"].items(), columns=["quantity", "thickness_km"]
    )
    tables = {"thickness": Table("The thickness of the crust", thickness)}
    for name, members in findings["sweeps"].items():
        tables[f"sweep_{name}"] = _list_members(name, members)
    return tables


def _list_members(name: str, members: pd.DataFrame) -> Table:
    """List a sweep's members in their order. Of too many, prefer the admissible."""
    title = f"The members of '{name}'"
    if len(members) > _LISTED_MEMBERS:
        title = f"{_LISTED_MEMBERS} members of '{name}', the admissible ones first"

    admissible_first = members.sort_values("admissible", ascending=False, kind="stable")
    listed = admissible_first.head(_LISTED_MEMBERS).sort_index()
    return Table(title, listed.drop(columns=["model", "status", "iterations"]))
