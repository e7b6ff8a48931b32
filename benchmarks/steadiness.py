"""Measure how far the combined Moho moves with the seed, and with picks added far away, into results/steadiness.csv.

python -m benchmarks.steadiness results/seismic
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.remote import finished_run
from benchmarks.speed import publish
from isostasy.numerics import grids
from isostasy.pipeline.models import seismic
from isostasy.seismic.combined import ConditionedMoho

PLACES = {"Cambodia": (105, 12.6), "the Sahara": (10, 22), "East Antarctica": (60, -80)}
_DEEPER_KM = 4  # how much deeper than the Moho without picks the added ones are
_FAR_DEG = 30


def main(run: Path) -> None:
    """The RMS change on land and the largest change anywhere, in km. For added picks, only far from them."""
    inputs, settings = finished_run(run)
    prior, terrain = inputs.exact.moho_depth, seismic.terrain(inputs, settings)
    directions = grids.unit_vectors(*grids.centres(len(prior)))
    first, _ = ConditionedMoho(prior, terrain, inputs.picks, settings.seed).maps()
    rows = []

    def measure(case: str, picks: pd.DataFrame, seed: int, where: np.ndarray) -> None:
        change = ConditionedMoho(prior, terrain, picks, seed).maps()[0] - first
        on_land = change[where & (terrain.land_share > 0.5)]
        rows.append(
            {
                "case": case,
                "rms_km": np.sqrt(np.mean(on_land**2)),
                "largest_km": np.abs(change[where]).max(),
            }
        )

    for seed in settings.seed + np.array([1, 2]):
        measure(f"seed {seed}", inputs.picks, seed, np.ones(prior.shape, bool))
    for name, place in PLACES.items():
        far = directions @ grids.unit_vectors(*place) < np.cos(np.radians(_FAR_DEG))
        for count in (1, 30):
            lon, lat = (
                place + np.random.default_rng(0).uniform(-1.5, 1.5, (count, 2))
            ).T
            added = pd.DataFrame(
                {
                    "lon": lon,
                    "lat": lat,
                    "depth_km": grids.sample(prior, lon, lat) + _DEEPER_KM,
                }
            )
            measure(
                f"{count} in {name}",
                pd.concat([inputs.picks, added], ignore_index=True),
                settings.seed,
                far,
            )
    publish(pd.DataFrame(rows), "steadiness.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/seismic"))
