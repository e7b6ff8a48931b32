"""Reduce the South African survey, and measure the values, the time and the memory.

    python -m benchmarks.stations [RUN]

RUN is the folder of a finished run, by default results/default. The survey and its DEM
are downloads. The longer table repeats the survey ten times.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import boule
import harmonica
import pandas as pd

from benchmarks.measuring import Row, peak_mb, publish

_OWN_COLUMNS = ["lat", "lon", "height", "gravity"]


def time_command(*arguments: str | Path) -> Row:
    """Run ``isostasy reduce``, and return its time in s and its memory in GB."""
    command = [sys.executable, "-m", "isostasy", "reduce", *arguments]
    start = time.perf_counter()
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Run this to see why it fails: {' '.join(map(str, command))}")

    return {"seconds": time.perf_counter() - start, "gb": peak_mb(usage) * 2**20 / 1e9}


def statistics(reduced: pd.DataFrame) -> pd.DataFrame:
    """Return each column's statistics over the stations above sea level."""
    land = reduced[reduced["height"] > 0]
    values = land.filter(like="_mgal").copy()
    if "terrain_mgal" in values:
        values["less the gravity model alone"] = (
            land["model_residual_mgal"] + land["terrain_mgal"]
        )
    return pd.DataFrame(
        {
            "mean": values.mean(),
            "std": values.std(),
            "correlation_with_height": values.corrwith(land["height"]),
        }
    )


def greatest_differences(reduced: pd.DataFrame) -> Row:
    """Return how far the classical values lie from Boule's and Harmonica's, in mGal.

    A ship at a height of 0 has no depth for Harmonica's slab, and is left out.
    """
    stations = reduced[reduced["height"] != 0]
    height = stations["height"].to_numpy()
    place = (None, stations["lat"].to_numpy(), height.clip(0))
    free_air = stations["gravity"] - boule.GRS80.normal_gravity(place)
    bouguer = free_air - harmonica.bouguer_correction(height, 2670, 1030)
    return {
        "free_air_mgal": (stations["free_air_mgal"] - free_air).abs().max(),
        "simple_bouguer_mgal": (stations["simple_bouguer_mgal"] - bouguer).abs().max(),
    }


def main() -> None:
    """Time three reductions, and print what two of them give."""
    run = ["--run", sys.argv[1] if len(sys.argv) > 1 else "results/default"]
    with tempfile.TemporaryDirectory() as folder:
        slab, dem, longer, unused = (Path(folder, f"{name}.csv") for name in "abcd")
        times = {"slab": time_command("south-africa", *run, "-o", slab)}

        survey = pd.read_csv(slab)[_OWN_COLUMNS]
        pd.concat([survey] * 10).to_csv(longer, index=False)
        times["slab, ten times the stations"] = time_command(
            longer, *run, "--negative-heights", "water_depth", "-o", unused
        )
        times["DEM"] = time_command(
            "south-africa", *run, "--dem", "south-africa-relief", "-o", dem
        )

        for name, file in (("slab", slab), ("DEM", dem)):
            print(f"With the {name}:", statistics(pd.read_csv(file)).round(2), sep="\n")
        print("From Boule and Harmonica:", greatest_differences(pd.read_csv(slab)))

    rows = [{"case": case} | measured for case, measured in times.items()]
    publish(pd.DataFrame(rows), "stations.csv")


if __name__ == "__main__":
    main()
