"""A section through the crust along a great circle, for ``isostasy profile``."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.body import Body
from isostasy.field.crust import Crust
from isostasy.files import store
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import KM
from isostasy.plots import style
from isostasy.scoring import pick_tables

_MARKERS = "o^sDv"


def draw(
    line: pd.DataFrame,
    name: str,
    attrs: Mapping[Any, Any],
    run: Path | None,
    near_km: float,
    body: Body,
) -> Figure:
    """The column ``name`` of a profile. Above a Moho, the cover and the picks of its ``run`` are drawn too."""
    figure, axes = style.panels(height=3.4)
    distance, values = line["distance_km"], line[name]
    unit = f" ({attrs['units']})" if "units" in attrs else ""
    axes.set(
        xlabel="distance (km)",
        ylabel=style.plain(attrs.get("long_name", name) + unit),
        xlim=(0, distance.max()),
    )
    axes.yaxis.set_inverted(attrs.get("positive") == "down")
    if name != "moho_depth":
        axes.plot(distance, values)
        return figure

    if run:
        _cover(axes, line, run)
        axes.set_ylabel(axes.get_ylabel().replace(" of the Moho", ""))
    axes.plot(distance, values, color=style.COLOURS[1], linewidth=1.6, label="Moho")
    if "moho_sigma" in line:
        shallow, deep = values - line["moho_sigma"], values + line["moho_sigma"]
        axes.fill_between(
            distance,
            shallow,
            deep,
            color=style.COLOURS[1],
            alpha=0.2,
            linewidth=0,
            label="one sigma",
        )
    if run:
        _picks(axes, line, run, near_km, body)
    figure.legend(loc="outside lower center", ncols=5)
    return figure


def _cover(axes: Any, line: pd.DataFrame, run: Path) -> None:
    def along(grid: Array) -> Array:
        return grids.sample(grid, line["lon"], line["lat"]) / KM

    relief = store.load(run / "inputs/relief.nc")
    top = -along(relief["surface"])
    bed = top + along(relief["ice_thickness"])
    sea = np.where(along(relief["marine"]) > 0, np.minimum(top, 0), top)
    layers = {"water": (sea, top, "#a9cdea"), "ice": (top, bed, "#c9f3f0")}
    basement = bed
    if "crystalline_thickness" in line:
        basement = (
            bed + (line["crustal_thickness"] - line["crystalline_thickness"]).to_numpy()
        )
    elif (run / "inputs/crust1.nc").is_file():
        basement = bed + along(
            store.load_record(run / "inputs/crust1.nc", Crust).sediment_thickness
        )
    layers |= {
        "sediments": (bed, basement, "#e3cc8f"),
        "crystalline crust": (basement, line["moho_depth"], "0.93"),
    }
    for label, (upper, lower, colour) in layers.items():
        if np.any(lower - upper > 0.01):
            axes.fill_between(
                line["distance_km"],
                upper,
                lower,
                color=colour,
                linewidth=0,
                label=label,
                zorder=0,
            )
    axes.plot(line["distance_km"], top, color="#5b4632", linewidth=0.7)


def _picks(
    axes: Any, line: pd.DataFrame, run: Path, near_km: float, body: Body
) -> None:
    start, end = grids.unit_vectors(
        line["lon"].iloc[[0, -1]], line["lat"].iloc[[0, -1]]
    )
    pole = np.cross(start, end) / np.linalg.norm(np.cross(start, end))
    tables: dict[str, pd.DataFrame] = {}
    for file in sorted(run.glob("references/*.csv")):
        picks = store.load(file)
        tables |= pick_tables.split_by_table(file.stem, picks) or {file.stem: picks}
    for i, (name, picks) in enumerate(tables.items()):
        places = grids.unit_vectors(picks["lon"], picks["lat"])
        along = (
            np.arctan2(places @ np.cross(pole, start), places @ start)
            * body.radius
            / KM
        )
        across = np.abs(np.arcsin(places @ pole)) * body.radius / KM
        is_near = (
            (across <= near_km) & (along >= 0) & (along <= line["distance_km"].max())
        )
        if is_near.any():
            near, label = picks[is_near], style.plain(f"{name}, within {near_km:g} km")
            look = {
                "fmt": _MARKERS[i % len(_MARKERS)],
                "color": "0.1",
                "markersize": 3,
                "elinewidth": 0.6,
            }
            axes.errorbar(
                along[is_near],
                near["depth_km"],
                near["sigma_km"].fillna(0),
                label=label,
                **look,
            )
