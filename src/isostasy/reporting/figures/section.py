"""A section through the crust along a great circle, for ``isostasy profile``.

A *line* is a table with a row for each point along the circle. It has ``distance_km``,
``lon`` and ``lat`` in degrees, and a column for each map that was sampled.
"""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.body import Body
from isostasy.field.crust import Crust
from isostasy.files import store
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.plots import style, units

_MOHO_COLOUR = style.COLOURS[1]

# A layer that is nowhere thicker than this cannot be seen, and stays out of the legend.
_THINNEST_LAYER_KM = 0.01


def draw_curve(line: pd.DataFrame, name: str, attrs: Mapping[Any, Any]) -> Figure:
    """Draw the column ``name`` of a line. ``attrs`` are those of its map."""
    figure, axes = _make_axes(line, name, attrs)
    factor = units.choose(attrs.get("units")).factor
    axes.plot(line["distance_km"], line[name] * factor)
    return figure


def draw_moho(line: pd.DataFrame, attrs: Mapping[Any, Any], run: Path | None) -> Figure:
    """Draw a line's ``moho_depth`` and any sigma, under the layers of its ``run``."""
    figure, axes = _make_axes(line, "moho_depth", attrs)
    if run is not None:
        _draw_layers(axes, line, run)
        axes.set_ylabel(axes.get_ylabel().replace(" of the Moho", ""))

    distance = line["distance_km"]
    depth = line["moho_depth"]
    axes.plot(distance, depth, color=_MOHO_COLOUR, linewidth=1.6, label="Moho")
    if "moho_sigma" in line:
        axes.fill_between(
            distance,
            depth - line["moho_sigma"],
            depth + line["moho_sigma"],
            color=_MOHO_COLOUR,
            alpha=0.2,
            linewidth=0,
            label="one sigma",
        )
    return figure


def _make_axes(
    line: pd.DataFrame, name: str, attrs: Mapping[Any, Any]
) -> tuple[Figure, Any]:
    """Make a figure with labelled axes for one map along a line. Depths point down."""
    figure, axes = style.panels(height=3.4)
    axes.set(
        xlabel="distance from A (km)",
        ylabel=units.label(name, attrs),
        xlim=(0, line["distance_km"].max()),
    )
    axes.yaxis.set_inverted(attrs.get("positive") == "down")
    return figure, axes


def _draw_layers(axes: Any, line: pd.DataFrame, run: Path) -> None:
    """Fill in the water, the ice, the sediments and the crust above the Moho."""
    # Find the boundaries, as depths in km. All ice is drawn as if it rested on its bed.
    relief = store.load(run / "inputs/relief.nc")
    surface = -_sample_in_km(relief["surface"], line)
    is_marine = grids.sample(relief["marine"], line["lon"], line["lat"]) > 0
    water_top = np.where(is_marine, np.minimum(surface, 0), surface)
    bed = surface + _sample_in_km(relief["ice_thickness"], line)
    basement = bed + _sediment_thickness_km(line, run)

    layers = {
        "water": (water_top, surface, "#a9cdea"),
        "ice": (surface, bed, "#c9f3f0"),
        "sediments": (bed, basement, "#e3cc8f"),
        "crystalline crust": (basement, line["moho_depth"], "0.93"),
    }
    for label, (top, bottom, colour) in layers.items():
        if np.any(bottom - top > _THINNEST_LAYER_KM):
            axes.fill_between(
                line["distance_km"],
                top,
                bottom,
                color=colour,
                linewidth=0,
                label=label,
                zorder=0,
            )
    axes.plot(line["distance_km"], surface, color="#5b4632", linewidth=0.7)


def _sediment_thickness_km(line: pd.DataFrame, run: Path) -> Array:
    """Return the sediments along a line: the model's, or else CRUST1.0's, or none."""
    if "crystalline_thickness" in line:
        thickness = line["crustal_thickness"] - line["crystalline_thickness"]
        return np.asarray(thickness)

    crust_file = run / "inputs/crust1.nc"
    if crust_file.is_file():
        crust = store.load_record(crust_file, Crust)
        return _sample_in_km(crust.sediment_thickness, line)
    return np.zeros(len(line))


def _sample_in_km(metres: Grid, line: pd.DataFrame) -> Array:
    """Return a global grid of lengths in m along a line, in km."""
    return grids.sample(metres, line["lon"], line["lat"]) / KM


def add_picks(
    figure: Figure,
    line: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    near_km: float,
    body: Body,
) -> None:
    """Draw the picks within ``near_km`` of a line, with a marker for each table."""
    for (name, picks), marker in zip(tables.items(), cycle(style.MARKERS)):
        along, across = _distances_km(picks, line, body)
        is_between_ends = (along >= 0) & (along <= line["distance_km"].max())
        is_near = is_between_ends & (across <= near_km)
        if not is_near.any():
            continue

        figure.axes[0].errorbar(
            along[is_near],
            picks["depth_km"][is_near],
            picks["sigma_km"][is_near].fillna(0),
            label=style.plain(f"{name}, within {near_km:g} km"),
            fmt=marker,
            color="0.1",
            markersize=3,
            elinewidth=0.6,
        )


def _distances_km(
    picks: pd.DataFrame, line: pd.DataFrame, body: Body
) -> tuple[Array, Array]:
    """Return how far each pick lies along a line's great circle, and how far off it."""
    # Set up three axes: to the start, along the line there, and to the circle's pole.
    ends = line.iloc[[0, -1]]
    start, end = grids.unit_vectors(ends["lon"], ends["lat"])
    pole = np.cross(start, end)
    pole /= np.linalg.norm(pole)
    forward = np.cross(pole, start)

    # On those axes, a pick's longitude runs along the line, and its latitude across.
    places = grids.unit_vectors(picks["lon"], picks["lat"])
    angle_along = np.arctan2(places @ forward, places @ start)
    angle_across = np.abs(np.arcsin(places @ pole))
    radius_km = body.radius / KM
    return angle_along * radius_km, angle_across * radius_km
