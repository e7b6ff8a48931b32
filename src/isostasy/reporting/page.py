"""Write the report: one HTML page that holds its own figures and needs no network.

The words are in the folder ``templates/``, and in each paper's ``section.html``. This
module gathers what they show.
"""

from __future__ import annotations

import json
import math
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd
import yaml

from isostasy.files import store
from isostasy.papers.claims import unit_suffix
from isostasy.papers.published import ALLOWANCES
from isostasy.reporting import (
    catalogue,
    html_page,
    misses,
    planet,
    scorecard,
    sweeps,
    tables,
)
from isostasy.reporting.causes import NOTE_OPENINGS
from isostasy.reporting.findings import Findings, gather_isostasy
from isostasy.reporting.tables import numbers

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

_PACKAGES = (
    "isostasy",
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "ducc0",
    "pyshtools",
    "matplotlib",
)
"""The packages whose versions the report gives."""

_LONGEST_UNWRAPPED = 34
"""A column with a cell of more characters is prose, and wraps. So many fill a phone."""

_BEST_MEMBERS = 5
"""How many members of a sweep are listed: enough to show how close the next are."""

_CONFIG_WIDTH = 70
"""The characters to a line of the settings, which then fit the page."""


def render(
    inputs: Artifacts,
    paths: Mapping[str, Any],
    settings: Settings,
    findings: Findings,
    hashes: Mapping[str, str],
) -> str:
    """Return the page, in which the templates escape all that they are given.

    Parameters
    ----------
    inputs, paths, settings
        The job's inputs, their paths, and its settings.
    findings
        What `findings.gather` returns on the Earth, or `planet.gather` elsewhere.
    hashes
        The SHA-256 of each input, by its key in the config.
    """
    if settings.is_earth:
        cells = scorecard.read_cells_by_id(paths["cells"])
        shown_tables = _collect_earths_tables(inputs, paths)
        published = tables.read_cells(paths["cells"])
        of_papers = _describe_papers(inputs, cells)
    else:
        shown_tables = planet.collect_tables(findings)
        published = None
        of_papers = {}

    versions = [f"Python {platform.python_version()}"]
    versions += [f"{package} {version(package)}" for package in _PACKAGES]
    folders = [Path(folder) for folder in paths["figures"]]

    template = load_templates().get_template("reporting/templates/report.html")
    return template.render(
        findings | of_papers | gather_isostasy(inputs, settings),
        is_earth=settings.is_earth,
        tables={
            name: tables.lay_out(name, table, published)
            for name, table in shown_tables.items()
        },
        figures={folder.name: _embed_figures(folder) for folder in folders},
        config=settings.plain,
        config_text=_as_yaml(settings.plain),
        credits=settings.credits,
        hashes=hashes,
        versions=versions,
    )


def load_templates() -> jinja2.Environment:
    """Return the loader of the templates, with the filters and the names they use."""
    environment = html_page.template_environment()
    environment.filters.update(
        fixed=_format_fixed,
        percent="{:.0%}".format,
        with_unit=_format_with_unit,
        prose_columns=_find_prose_columns,
    )
    environment.globals.update(
        mark=tables.MARK, cause_kinds=NOTE_OPENINGS, describe_sweep=sweeps.describe
    )
    return environment


def _collect_earths_tables(inputs: Artifacts, paths: Mapping[str, Any]) -> store.Tables:
    """Return the run's tables, and the shortened ones that only the report has."""
    shown = catalogue.collect(inputs, paths)

    # This table has thousands of rows. The report shows only its best ones.
    del shown["tenzer_sweep"]

    comparison = shown["comparison"].frame
    whole_area = comparison[comparison["region"].isin(["global", "region"])]
    details = ["region", "min_km", "max_km", "std_km", "cells_above_surface"]
    shown["overall"] = store.Table(
        "Each Moho minus each reference", whole_area.drop(columns=details)
    )

    left_out = ["best", "model", "reference", "weighting", "min_km", "max_km"]
    for name, members in inputs.sweeps.items():
        best = members.sort_values("rms_km").head(_BEST_MEMBERS)
        shown[f"sweep_{name}"] = store.Table(
            f"The best members of '{name}'", best.drop(columns=left_out)
        )
    return shown


def _describe_papers(inputs: Artifacts, cells: pd.DataFrame) -> Findings:
    """Return the claims, the causes and the values that the papers' sections quote.

    ``cells`` comes from `scorecard.read_cells_by_id`.
    """
    # One series of numbers runs through the causes on both sets of inputs.
    card = inputs.scorecard
    period_causes = misses.group_by_cause(card, "period_")
    run_causes = misses.group_by_cause(card, "", first_number=len(period_causes) + 1)

    # An empty cell is read as NaN, which a template would take for true.
    claims = inputs.claims.set_index("id").astype(object)
    claims = claims.where(claims.notna(), None)

    moritz_errors = inputs.moritz_solvers["moritz_solvers"].frame.set_index("solver")
    closed_loop = inputs.closed_loop.set_index(["method", "lmax"])
    return {
        "claims": claims.to_dict("index"),
        "citations": scorecard.cite_papers(card),
        "cells": cells.to_dict("index"),
        "period_causes": period_causes,
        "run_causes": run_causes,
        "misses": misses.list_misses(
            card, cells["as_printed"], period_causes, run_causes
        ),
        "allowances": ALLOWANCES.values(),
        "moritz_errors": moritz_errors.to_dict("index"),
        "closed_loop_rms": closed_loop["rms_m"].to_dict(),
    }


def _embed_figures(folder: Path) -> dict[str, dict[str, str]]:
    """Return the ``caption`` and the data ``address`` of each figure in a folder."""
    figures = {}
    for name, caption in store.load_index(folder).items():
        png = (folder / f"{name}.png").read_bytes()
        figures[name] = {"caption": caption, "address": html_page.embed_image(png)}
    return figures


def _as_yaml(config: Mapping[str, Any]) -> str:
    """Write a job's settings as they would stand in a config file."""
    # A job's sections are of a subclass of dict, which the safe dumper refuses.
    plain_config = json.loads(json.dumps(config))
    return yaml.safe_dump(
        plain_config,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=_CONFIG_WIDTH,
    )


def _find_prose_columns(table: tables.LaidOutTable) -> list[int]:
    """Return the positions, from 0, of the columns that hold prose."""
    return [
        position
        for position in range(len(table.columns))
        if any(len(row.cells[position].text) > _LONGEST_UNWRAPPED for row in table.rows)
    ]


def _format_fixed(value: float, decimals: int) -> str:
    """Format a number with so many decimals, or say that the run does not have it."""
    if math.isnan(value):
        return "not computed"
    return numbers.format_value(float(value), decimals)


def _format_with_unit(value: float | None, unit: str) -> str:
    """Format a number to three digits with its unit, or give a dash if there is none.

    >>> _format_with_unit(6.159, "km"), _format_with_unit(5.3, "km")
    ('6.16 km', '5.3 km')
    """
    if value is None:
        return "–"
    text = numbers.format_value(float(value))

    # A published 5.3 must not gain a digit. Only such a value equals its own rounding.
    if float(f"{value:.3g}") == value:
        text = f"{value:g}".replace("-", numbers.MINUS)
    return text + unit_suffix(unit)
