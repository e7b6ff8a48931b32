"""Score the fused Moho far from every pick, into results/remote.csv.

    python -m benchmarks.remote results/seismic

Each region's picks are withheld whole, and the models are scored at its picks after CRUST1.0's year.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.speed import publish
from isostasy.api.solving import stored_files
from isostasy.numerics import grids
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.job import lazily_loaded
from isostasy.pipeline.models import seismic
from isostasy.pipeline.settings import Settings, validate
from isostasy.scoring import decluster
from isostasy.seismic.combined import ConditionedMoho
from isostasy.seismic.fused import Fusion

FILES = {
    "picks": "references/picks.csv",
    "exact": "moho/exact.nc",
    "forecast_cells": "moho/validation/forecast.csv",
}
REGIONS = {
    "north of 60°": (-180, 180, 60, 90),
    "Africa": (-20, 52, -36, 36),
    "Asia": (52, 150, -8, 60),
    "Australasia": (110, 180, -50, -8),
    "Europe": (-12, 45, 36, 60),
    "North America": (-170, -50, 13, 60),
    "South America": (-85, -30, -57, 13),
}


def finished_run(run: Path) -> tuple[Artifacts, Settings]:
    """The results and the settings of a run with picks."""
    if not all((run / name).exists() for name in ("moho/fused.nc", "manifest.json")):
        raise SystemExit(
            f"{run} is no finished run with a fused Moho; run examples/seismic.yaml first"
        )
    settings = validate(
        json.loads((run / "manifest.json").read_text(encoding="utf-8"))["settings"]
    )
    model_files = stored_files("exact", settings)
    paths: dict[str, str | list[str]] = {
        name: f"{run}/{file}" for name, file in (model_files | FILES).items()
    }
    paths["fused_grids"] = [
        settings.reference_files[name].replace(str(settings.folder), str(run))
        for name in settings.fused
    ]
    return lazily_loaded(paths), settings


def main(run: Path) -> None:
    """The RMS in km of each model, by region."""
    inputs, settings = finished_run(run)
    picks, forecast, prior = inputs.picks, inputs.forecast_cells, inputs.exact
    published, terrain = (
        seismic.published(inputs, settings),
        seismic.terrain(inputs, settings),
    )
    errors = []
    for name, region in REGIONS.items():
        inside, scored = (
            grids.inside(table["lon"], table["lat"], region)
            for table in (picks, forecast)
        )
        training, cells = (
            picks[~inside],
            decluster.cell_medians(picks[inside & (picks["year"] > 2013)]),
        )
        combined = ConditionedMoho(
            prior.moho_depth, terrain, training, settings.seed
        ).result({})
        fused = Fusion(combined, prior.moho_sigma, terrain, training).merge(
            published, training, forecast[~scored]
        )
        maps = {
            "crust1": inputs.crust1.moho_depth,
            "combined": combined.moho_depth,
            "fused": fused.moho_depth,
        }
        error = {
            key: grids.sample(grid, cells["lon"], cells["lat"]) - cells["depth_km"]
            for key, grid in maps.items()
        }
        errors.append(
            pd.DataFrame(error).assign(
                plain_mean=(error["crust1"] + error["combined"]) / 2, region=name
            )
        )
    groups = pd.concat([*errors, pd.concat(errors).assign(region="all")]).groupby(
        "region", sort=False
    )
    publish(
        groups.agg(lambda km: np.sqrt(np.mean(km**2)))
        .assign(cells=groups.size())
        .reset_index(),
        "remote.csv",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/seismic"))
