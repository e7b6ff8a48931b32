"""The report: one HTML page that holds its own figures and needs no network."""

from __future__ import annotations

import base64
import io
import json
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import yaml
from PIL import Image

from isostasy.files import store
from isostasy.papers.published import ALLOWANCES
from isostasy.reporting import catalogue, findings, headings, planet, tables
from isostasy.reporting.findings import Facts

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

_LARGEST_PNG = 80_000  # bytes; a plot of a few lines stays below it, and stays sharp
_PROSE = 34  # characters; a column with a longer cell is set flush left, and wraps


def _figures(folder: Path) -> dict[str, dict[str, str]]:
    return {
        name: {"caption": caption, "address": _embedded(Path(folder, f"{name}.png"))}
        for name, caption in store.load_index(folder).items()
    }


def _embedded(file: Path) -> str:
    """A figure as a data address. A large one is compressed with loss, so that the page can be mailed."""
    kind, content = "png", file.read_bytes()
    if len(content) > _LARGEST_PNG:
        compressed = io.BytesIO()
        with Image.open(file) as image:
            image.convert("RGB").save(compressed, "webp", quality=85, method=2)
        kind, content = "webp", compressed.getvalue()
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _shown(table: store.Table, published: tables.Printed) -> Facts:
    """A table for the template. Beside a paper's values, each row is followed by the period's and by the paper's."""
    header = [headings.heading(column) for column in table.frame.columns]
    rows: list[Facts] = []
    for cells in tables.cells(table.frame, published):
        ours, period, theirs = (
            [text or "" for text in texts] for texts in zip(*cells, strict=True)
        )
        if not published:
            rows.append({"kind": "", "cells": ours})
            continue
        rows.append({"kind": "ours", "cells": [ours[0], "this run", *ours[1:]]})
        for kind, source, texts in (
            ("period", "inputs of the period", period),
            ("theirs", "published", theirs),
        ):
            if any(texts):
                rows.append({"kind": kind, "cells": ["", source, *texts[1:]]})
    if published:
        header.insert(1, "source")
    prose = [
        any(len(row["cells"][i]) > _PROSE for row in rows) for i in range(len(header))
    ]
    return {
        "title": table.title,
        "header": header,
        "rows": rows,
        "prose": prose,
        "published": bool(published),
    }


def _earth(
    inputs: Artifacts, settings: Settings, paths: Mapping[str, Any]
) -> tuple[store.Tables, Facts]:
    """The tables of the Earth's report, and what it quotes besides the findings."""
    found = catalogue.collect(inputs, paths)
    table_count = len(found)
    comparison = found["comparison"].frame
    overall = comparison[comparison["region"].isin(["global", "region"])]
    found["overall"] = store.Table(
        "Each Moho minus each reference",
        overall.drop(columns=["region", "min_km", "max_km", "std_km"]),
    )
    differing = inputs.scorecard.query("verdict == 'differs'")
    found["differences"] = store.Table(
        "The values that differ, and why",
        differing[
            [
                "source",
                "quantity",
                "unit",
                "published",
                "period_computed",
                "computed",
                "tolerance",
                "note",
                "readings",
            ]
        ],
    )
    sweeps = inputs.sweeps
    for name, table in sweeps.items():
        best = (
            table.sort_values("rms_km")
            .head(5)
            .drop(
                columns=["best", "model", "reference", "weighting", "min_km", "max_km"]
            )
        )
        found[f"sweep_{name}"] = store.Table(f"The best members of '{name}'", best)
    return found, {
        "sweep": inputs.tenzer_sweep["tenzer_sweep"].frame,
        "moritz_solvers": inputs.moritz_solvers["moritz_solvers"]
        .frame.set_index("solver")
        .to_dict("index"),
        "period": settings.credits,
        "table_count": table_count,
        "sweeps": {
            name: (len(table), int((table["status"] != "converged").sum()))
            for name, table in sweeps.items()
        },
        "kinds": [text for _, text in ALLOWANCES.values()],
    }


def render(
    inputs: Artifacts,
    paths: Mapping[str, Any],
    settings: Settings,
    facts: Facts,
    hashes: Mapping[str, str],
) -> str:
    """The page, from the job's inputs and their ``paths``. The template escapes everything that it is given."""
    found, more = (
        _earth(inputs, settings, paths)
        if settings.is_earth
        else (planet.tables(inputs, facts), {})
    )
    published = tables.read_cells(paths["cells"]) if settings.is_earth else None
    shown = {
        name: _shown(
            table, {} if published is None else tables.printed(published, name)
        )
        for name, table in found.items()
        if name != "tenzer_sweep"
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("isostasy", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["f"] = lambda value, digits=1: f"{value:.{digits}f}".replace(
        "nan", "not computed"
    )
    environment.filters["percent"] = "{:.0%}".format
    return environment.get_template("reporting/report.html").render(
        facts | more | findings.isostasy(inputs, settings),
        config=settings.plain,
        tables=shown,
        figures={
            folder.name: _figures(folder) for folder in map(Path, paths["figures"])
        },
        settings=yaml.safe_dump(
            json.loads(json.dumps(settings.plain)),
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
            width=70,
        ),
        credits=[
            (key, credit, hashes.get(key, ""))
            for key, credit in settings.credits.items()
        ],
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
    )
