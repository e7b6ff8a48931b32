"""The report: one HTML page that holds its own figures and needs no network."""

import base64
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml

from isostasy.files import store
from isostasy.files.datasets import DATASETS
from isostasy.pipeline.config import sources
from isostasy.reporting import catalogue, scorecard, tables
from isostasy.reporting.findings import Facts

_PACKAGES = ("isostasy", "snakemake", "numpy", "scipy", "pandas", "ducc0", "pyshtools", "matplotlib")


def _figures(folder: str) -> dict[str, dict[str, str]]:
    return {
        name: {"caption": caption, "png": base64.b64encode(Path(folder, f"{name}.png").read_bytes()).decode()}
        for name, caption in store.load_index(folder).items()
    }


def render(data: Any, facts: Facts, config: Mapping[str, Any], hashes: Mapping[str, str]) -> str:
    """The page. The template escapes everything that it is given."""
    published, found = scorecard.read_published(data.input["published"]), catalogue.collect(data)
    comparison = found["comparison"].frame
    overall = comparison[comparison["region"].isin(["global", "region"])]
    found["overall"] = store.Table(
        "Each Moho minus each reference", overall.drop(columns=["region", "min_km", "max_km", "std_km"])
    )
    differing = data["scorecard"].query("verdict == 'differs'")
    found["differences"] = store.Table("The values that differ, and why", differing.drop(columns=["id", "verdict"]))
    sweeps = {name: data[f"sweep_{name}"] for name in config["sweeps"]}
    for name, table in sweeps.items():
        best = (
            table.sort_values("rms_km")
            .head(5)
            .drop(columns=["best", "model", "reference", "weighting", "min_km", "max_km"])
        )
        found[f"sweep_{name}"] = store.Table(f"The best members of '{name}'", best)

    shown = {
        name: {
            "title": table.title,
            "header": list(table.frame.columns),
            "rows": tables.cells(table.frame, theirs),
            "published": bool(theirs),
        }
        for name, table in found.items()
        for theirs in [tables.printed(published, name)]
    }
    credits = [
        (key, DATASETS[source["path"]].credit if source["path"] in DATASETS else source["path"], hashes.get(key, ""))
        for key, _, source in sources(config)
    ]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["f"] = lambda value, digits=1: f"{value:.{digits}f}".replace("nan", "not computed")
    return environment.from_string(Path(__file__).with_name("report.html").read_text(encoding="utf-8")).render(
        facts,
        config=config,
        tables=shown,
        figures={
            name.removeprefix("figures_"): _figures(path)
            for name, path in data.input.items()
            if name.startswith("figures_")
        },
        sweeps={name: (len(table), int((table["status"] != "converged").sum())) for name, table in sweeps.items()},
        kinds=[text for _, _, text in scorecard.KINDS.values()],
        settings=yaml.safe_dump(dict(config), sort_keys=False, allow_unicode=True, default_flow_style=None, width=70),
        credits=credits,
        versions={"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES},
    )
