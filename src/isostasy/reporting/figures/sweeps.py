"""The misfit curve or surface of each sweep, with its best member marked."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.plots import style

_UNITS = {"contrast": "kg/m³", "density": "kg/m³", "_km": "km", "_deg": "°"}
_BEST: dict[str, Any] = {
    "marker": "*",
    "markersize": 13,
    "color": "white",
    "markeredgecolor": "black",
    "linestyle": "none",
    "clip_on": False,
    "zorder": 4,
}


def _label(setting: str) -> str:
    unit = next(
        (
            unit
            for mark, unit in _UNITS.items()
            if mark in setting.removesuffix("_degree")
        ),
        None,
    )
    return f"{setting}\n({unit})" if unit else setting


def _values(column: pd.Series) -> pd.Series:
    return column if column.dtype.kind in "if" else column.map(style.plain)


def _curves(table: pd.DataFrame, swept: list[str], label: str) -> Figure:
    """The misfit against each setting, with the lower envelope where values repeat."""
    columns = min(len(swept), 3)
    rows = -(-len(swept) // columns)
    figure, panels = style.panels(rows, columns, 3.2 * rows, sharey=True, squeeze=False)
    for axes, setting in zip(panels.flat, swept, strict=False):
        x = _values(table[setting])
        axes.plot(x, table["rms_km"], "o", markersize=3, alpha=0.6)
        if x.dtype.kind in "if" and (len(swept) == 1 or x.duplicated().any()):
            axes.plot(table["rms_km"].groupby(x).min(), color=style.COLOURS[0])
        if x.dtype.kind not in "if":
            axes.tick_params("x", labelrotation=30)
        axes.plot(x[table["best"]], table["rms_km"][table["best"]], **_BEST)
        axes.set_xlabel(_label(setting))
    for axes in panels.flat[len(swept) :]:
        axes.set_axis_off()
    figure.supylabel(label, fontsize=9)
    return figure


def _surfaces(table: pd.DataFrame, swept: list[str], label: str) -> Figure:
    """For each pair of settings, the least misfit over the remaining one."""
    pairs = list(combinations(swept, 2))
    figure, panels = style.panels(
        1, len(pairs), 4.2 if len(pairs) == 1 else 3.0, squeeze=False
    )
    surfaces = [table.groupby([y, x])["rms_km"].min().unstack() for x, y in pairs]
    limits = {
        "vmin": table["rms_km"].min(),
        "vmax": max(np.nanmax(surface) for surface in surfaces),
    }
    for axes, (x, y), surface in zip(panels.flat, pairs, surfaces, strict=True):
        mesh = axes.pcolormesh(
            surface.columns,
            surface.index,
            surface,
            cmap=style.SEQUENTIAL,
            shading="nearest",
            **limits,
        )
        axes.plot(table[x][table["best"]], table[y][table["best"]], **_BEST)
        axes.set(xlabel=_label(x), ylabel=_label(y))
    figure.colorbar(
        mesh,
        ax=panels,
        label=label,
        location="right" if len(pairs) == 1 else "bottom",
        aspect=35,
    )
    return figure


def _admissible(table: pd.DataFrame) -> Figure:
    """The least thickness, and that at the stations, against the mean."""
    columns = {
        "least_km": "least thickness (km)",
        "stations_km": "thickness at the stations (km)",
    }
    shown = [
        column
        for column in columns
        if column == "least_km" or table[column].notna().any()
    ]
    figure, panels = style.panels(1, len(shown), 3.2, squeeze=False)
    for axes, column in zip(panels.flat, shown, strict=True):
        for label, marker, part in (
            ("admissible", "o", table["admissible"]),
            ("not admissible", "x", ~table["admissible"]),
        ):
            axes.plot(
                table["mean_km"][part],
                table[column][part],
                marker,
                markersize=4,
                label=label,
            )
        if {"published_mean_km", f"published_{column}"} <= set(table):
            axes.plot(
                table["published_mean_km"],
                table[f"published_{column}"],
                color="k",
                label="published",
                **style.PUBLISHED,
            )
        axes.set(xlabel="mean thickness (km)", ylabel=columns[column])
    axes.legend()
    return figure


def draw(sweeps: Mapping[str, pd.DataFrame]) -> style.Figures:
    """One figure a sweep."""
    for name, table in sweeps.items():
        if "admissible" in table:
            yield name, f"The crusts of the sweep '{name}'.", _admissible(table)
            continue
        every = list(table.columns[1 : table.columns.get_loc("model")])
        swept = (
            [setting for setting in every if table[setting].nunique() > 1]
            or every
            or ["member"]
        )
        label = f"{table['weighting'][0]} RMS against {table['reference'][0]} (km)"
        is_grid = np.prod([table[setting].nunique() for setting in swept]) == len(table)
        numeric = all(table[setting].dtype.kind in "if" for setting in swept)
        chart = (
            _surfaces
            if is_grid and numeric and len(swept) in (2, 3) and table["best"].any()
            else _curves
        )
        yield (
            name,
            f"The sweep '{name}' of the {table['model'][0]} model. The star marks the best member.",
            chart(table, swept, label),
        )
