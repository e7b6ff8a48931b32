"""How the jobs that use picks grow with their number, into results/picks.csv.

The picks are CRUST1.0's Moho with 3 km of noise, spread evenly over the globe.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.problems import DATA
from benchmarks.speed import Row, publish
from isostasy.files.readers.grids.crust import read_crust
from isostasy.numerics import grids

_JOBS = {
    "withheld_5": "validation/blocks_5.csv",
    "combined": "combined.nc",
    "forecast": "forecast.csv",
}


def measure(count: int, folder: Path) -> Row:
    """The seconds and the peak memory that each job logs."""
    generator = np.random.default_rng(0)
    lon, lat = (
        generator.uniform(-180, 180, count),
        np.degrees(np.arcsin(generator.uniform(-1, 1, count))),
    )
    depth = grids.sample(
        read_crust(DATA / "crust1.0.tar.xz").moho_depth, lon, lat
    ) + generator.normal(0, 3, count)
    picks = {
        "lon": lon,
        "lat": lat,
        "depth_km": depth.clip(4),
        "year": generator.integers(2000, 2025, count),
    }
    pd.DataFrame(picks).to_csv(folder / "picks.csv", index=False)
    (folder / "config.yaml").write_text(
        "inputs: {picks: {path: picks.csv, datum: sea_level}}"
    )
    targets = [f"results/default/moho/{file}" for file in _JOBS.values()]
    command = [sys.executable, "-m", "isostasy", "run", *targets]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    row: Row = {"picks": count}
    for job in _JOBS:
        log = (folder / f"results/default/logs/{job}.log").read_text()
        row[f"{job}_s"], row[f"{job}_mb"] = map(
            float, re.findall(r"([\d.]+) s, peak memory (\d+)", log)[-1]
        )
    return row


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [
            measure(count, Path(scratch)) for count in (12_500, 25_000, 50_000, 100_000)
        ]
    publish(pd.DataFrame(rows), "picks.csv")
