"""Open the finished run with picks that several benchmarks start from."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from isostasy.api.solving import stored_files
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.job import lazily_loaded
from isostasy.pipeline.settings import Settings, validate

CRUST1_YEAR = 2013
"""The year in which CRUST1.0 appeared. It cannot have seen the picks of later years."""

# The results that the benchmarks read, besides the inputs of the model `exact`.
_RESULTS = {
    "picks": "references/picks.csv",
    "exact": "moho/exact.nc",
    "forecast_cells": "moho/validation/forecast.csv",
}


def folder_from_command_line() -> Path:
    """Return the run that the first argument names, or else results/seismic."""
    if len(sys.argv) > 1:
        return Path(sys.argv[1])
    return Path("results/seismic")


def load(run: Path) -> tuple[Artifacts, Settings]:
    """Return the results and the settings of a run, as a job's script would get them.

    The run must have a fused Moho. Each result is read when it is first used.
    """
    manifest_file = run / "manifest.json"
    if not (manifest_file.exists() and (run / "moho/fused.nc").exists()):
        raise SystemExit(
            f"{run} is no finished run with a fused Moho; "
            "run examples/seismic.yaml first"
        )
    manifest = json.loads(manifest_file.read_text(encoding="utf-8"))
    settings = validate(manifest["settings"])

    files = stored_files("exact", settings) | _RESULTS
    paths: dict[str, str | list[str]] = {
        name: f"{run}/{file}" for name, file in files.items()
    }

    # The settings name the folder in which the run was made, and it may have moved.
    paths["fused_grids"] = [
        settings.reference_files[name].replace(str(settings.folder), str(run))
        for name in settings.fused
    ]
    return lazily_loaded(paths), settings


def misfit_at(cells: pd.DataFrame, moho_depth: Grid) -> pd.Series:
    """Return a Moho's depth less the ``depth_km`` of each cell of picks, in km."""
    return grids.sample(moho_depth, cells["lon"], cells["lat"]) - cells["depth_km"]


def rms(values: Array | pd.Series) -> float:
    """Return the root of the mean square, with equal weights."""
    return float(np.sqrt(np.mean(values**2)))
