"""Score the fused Moho far from every pick, into results/remote.csv.

    python -m benchmarks.remote results/seismic

Each region's picks are withheld whole, and the models are scored at its picks after CRUST1.0's year.
"""

import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.speed import publish
from isostasy.field.crust import Crust
from isostasy.field.gravity import Observed
from isostasy.field.mantle import Mantle
from isostasy.field.relief import Relief
from isostasy.field.stripping import Potentials
from isostasy.files import store
from isostasy.moho.results import ExactMoho
from isostasy.numerics import grids
from isostasy.pipeline import job
from isostasy.pipeline.models import exact_problem, fusion
from isostasy.scoring import decluster
from isostasy.seismic.combined import Conditioned
from isostasy.seismic.fused import Fusion
from isostasy.seismic.setting import Setting

REGIONS = {
    "north of 60°": (-180, 180, 60, 90),
    "Africa": (-20, 52, -36, 36),
    "Asia": (52, 150, -8, 60),
    "Australasia": (110, 180, -50, -8),
    "Europe": (-12, 45, 36, 60),
    "North America": (-170, -50, 13, 60),
    "South America": (-85, -30, -57, 13),
}
_RECORDS = {
    "gravity": ("coefficients/gravity.nc", Observed),
    "relief": ("inputs/relief.nc", Relief),
    "crust1": ("inputs/crust1.nc", Crust),
    "crust2": ("inputs/crust2.nc", Crust),
    "exact_potentials": ("stripping/ellipsoid_potentials.nc", Potentials),
    "mantle": ("stripping/mantle.nc", Mantle),
    "exact": ("moho/exact.nc", ExactMoho),
}


def main(run: Path) -> None:
    """The RMS in km of each model, by region."""
    if not (run / "moho/fused.nc").exists():
        raise SystemExit(f"{run} has no fused Moho; run examples/seismic.yaml first")
    settings = job.typed(store.load_attributes(run / "moho/fused.nc")["settings"])
    inputs: Any = SimpleNamespace(**{key: store.load_record(run / at, kind) for key, (at, kind) in _RECORDS.items()})
    inputs.fused_grids = {"crust1": inputs.crust1}
    picks, forecast = (store.load(run / name) for name in ("references/picks.csv", "moho/validation/forecast.csv"))
    prior, published = inputs.exact, fusion.published(inputs, settings)
    setting = Setting.of(exact_problem.model(inputs, settings), inputs.relief, inputs.crust1, len(prior.moho_depth))
    errors = []
    for name, region in REGIONS.items():
        inside, scored = (grids.inside(table["lon"], table["lat"], region) for table in (picks, forecast))
        training, cells = picks[~inside], decluster.cell_medians(picks[inside & (picks["year"] > 2013)])
        combined = Conditioned(prior.moho_depth, setting, training, settings.seed).result({})
        fused = Fusion(combined, prior.moho_sigma, setting, training).merge(published, training, forecast[~scored])
        error = {
            key: grids.sample(model.moho_depth, cells["lon"], cells["lat"]) - cells["depth_km"]
            for key, model in {"crust1": inputs.crust1, "combined": combined, "fused": fused}.items()
        }
        errors.append(pd.DataFrame(error).assign(plain_mean=(error["crust1"] + error["combined"]) / 2, region=name))
    groups = pd.concat([*errors, pd.concat(errors).assign(region="all")]).groupby("region", sort=False)
    publish(groups.agg(lambda km: np.sqrt(np.mean(km**2))).assign(cells=groups.size()).reset_index(), "remote.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/seismic"))
