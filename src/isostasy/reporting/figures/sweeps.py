"""The figure of each sweep: its misfits, the best member's Moho, and the spread."""

import math
import textwrap
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from isostasy.moho.results import Moho, MohoSpread
from isostasy.plots import scales, style
from isostasy.plots.maps import Atlas
from isostasy.reporting import sweeps
from isostasy.reporting.setting_labels import label_of

_BEST_MEMBER: dict[str, Any] = {
    "marker": "*",
    "markersize": 13,
    "color": "white",
    "markeredgecolor": "black",
    "linestyle": "none",
    "clip_on": False,
    "zorder": 4,
}

# So many panels fit side by side, with so many characters to a line of an axis's label
# and of a tick's.
_MOST_COLUMNS = 3
_LABEL_WIDTH = 28
_TICK_WIDTH = 18

# A row of panels has room for this many ticks.
_MOST_TICKS = 12

# Heights in inches: of a row of charts, of the tallest map, and of the title and the
# colour bar that go with a map.
_CHART_HEIGHT = 3.3
_TALLEST_MAP = 3.0
_MAP_MARGINS = 1.1


def draw(
    tables: Mapping[str, pd.DataFrame],
    best_members: Mapping[str, Moho],
    spreads: Mapping[str, MohoSpread],
    atlas: Atlas,
) -> style.Figures:
    """Yield one figure for each sweep. Other bodies need only the ``tables``."""
    for name, table in tables.items():
        if "admissible" in table:
            yield name, f"The crusts of the sweep '{name}'.", _draw_crusts(table)
        else:
            figure = _draw_sweep(table, best_members[name], spreads[name], atlas)
            yield name, _caption(name, table), figure


# The Earth


def _caption(name: str, table: pd.DataFrame) -> str:
    """Return the caption of a sweep on the Earth."""
    caption = f"The sweep '{name}' of the {table['model'].iloc[0]} model."
    if sweeps.best_member(table) is None:
        return f"{caption} No member has a misfit."

    caption += " The star marks the best member, which was chosen on this reference."
    settings = _varied_settings(table)
    if _suits_surfaces(table):
        if len(settings) > 2:
            caption += " Each panel shows the least misfit over the third setting."
    elif any(_has_envelope(table, setting) for setting in settings):
        caption += " A line joins the least misfits."
    return (
        f"{caption} The maps show that member's Moho, and the standard deviation over "
        "the converged members, which reflects the values swept and is no error."
    )


def _draw_sweep(
    table: pd.DataFrame, best: Moho, spread: MohoSpread, atlas: Atlas
) -> Figure:
    """Draw the misfits of a sweep's members above the two maps."""
    chart_rows = math.ceil(len(_varied_settings(table)) / _MOST_COLUMNS)
    map_height = min(atlas.aspect * style.WIDTH / 2, _TALLEST_MAP)
    heights = [chart_rows * _CHART_HEIGHT, map_height + _MAP_MARGINS]
    figure = Figure((style.WIDTH, sum(heights)), layout="constrained")
    upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=heights).flat

    if sweeps.best_member(table) is None:
        _write_note(upper.subplots(), "No member has a misfit")
        _write_note(lower.subplots(), "There is no best member, and no spread")
        return figure

    if _suits_surfaces(table):
        _draw_surfaces(upper, table)
    else:
        _draw_curves(upper, table)
    _draw_maps(lower, best, spread, atlas)
    return figure


def _write_note(axes: Any, note: str) -> None:
    """Put a note in the place of a panel."""
    axes.text(0.5, 0.5, note, ha="center", va="center")
    axes.set_axis_off()


def _varied_settings(table: pd.DataFrame) -> list[str]:
    """Return the columns to plot against: the settings that vary, if any does."""
    swept = sweeps.swept_settings(table)
    varied = [setting for setting in swept if table[setting].nunique() > 1]
    return varied or swept or ["member"]


def _is_numeric(column: pd.Series) -> bool:
    """Return whether a column holds only numbers, and no words or switches."""
    return column.dtype.kind in "if"


def _suits_surfaces(table: pd.DataFrame) -> bool:
    """Return whether a sweep is a full grid of two or three numeric settings."""
    settings = _varied_settings(table)
    all_are_numeric = all(_is_numeric(table[setting]) for setting in settings)
    return len(settings) in (2, 3) and all_are_numeric and sweeps.is_full_grid(table)


def _has_envelope(table: pd.DataFrame, setting: str) -> bool:
    """Return whether a line can join the least misfits along a setting.

    Among members that are scattered in several settings, it would only zigzag.
    """
    is_scattered = len(_varied_settings(table)) > 1 and table[setting].is_unique
    return _is_numeric(table[setting]) and not is_scattered


def _tick_label(value: Any) -> str:
    """Return a swept word or file as a tick's label, broken into short lines."""
    return style.plain(textwrap.fill(sweeps.format_value(value), _TICK_WIDTH))


def _axis_label(setting: str) -> str:
    """Return a setting in words and units, broken into lines that fit a panel."""
    return textwrap.fill(str(label_of(setting)), _LABEL_WIDTH)


def _misfit_label(table: pd.DataFrame) -> str:
    """Return the label of an axis or a colour bar of misfits."""
    return style.plain(f"{sweeps.misfit_label(table)} (km)")


def _draw_curves(figure: SubFigure, table: pd.DataFrame) -> None:
    """Plot the misfit of every member against each setting in turn."""
    settings = _varied_settings(table)
    columns = min(len(settings), _MOST_COLUMNS)
    rows = math.ceil(len(settings) / columns)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
    misfit = table["rms_km"]
    is_best = table["best"]

    for axes, setting in zip(panels.flat, settings, strict=False):
        values = table[setting]
        if not _is_numeric(values):
            values = values.map(_tick_label)
            axes.tick_params("x", labelrotation=45)
            axes.margins(x=0.2)
        axes.plot(values, misfit, "o", markersize=3, alpha=0.6)

        if _has_envelope(table, setting):
            axes.plot(misfit.groupby(values).min(), color=style.COLOURS[0])

        axes.plot(values[is_best], misfit[is_best], **_BEST_MEMBER)
        axes.set_xlabel(_axis_label(setting))

    for unused in panels.flat[len(settings) :]:
        unused.set_axis_off()
    for leftmost in panels[:, 0]:
        leftmost.set_ylabel(textwrap.fill(_misfit_label(table), _LABEL_WIDTH))


def _draw_surfaces(figure: SubFigure, table: pd.DataFrame) -> None:
    """Colour each pair of settings by the least misfit over any third one."""
    pairs = list(combinations(_varied_settings(table), 2))
    panels = figure.subplots(1, len(pairs), squeeze=False)
    best = table[table["best"]]

    # Each surface has a row for each y and a column for each x. All share one scale.
    surfaces = [table.groupby([y, x])["rms_km"].min().unstack() for x, y in pairs]
    greatest_misfit = max(np.nanmax(surface) for surface in surfaces)
    norm = Normalize(table["rms_km"].min(), greatest_misfit)

    meshes = []
    for axes, (x, y), surface in zip(panels.flat, pairs, surfaces, strict=True):
        mesh = axes.pcolormesh(
            surface.columns,
            surface.index,
            surface,
            cmap=style.SEQUENTIAL,
            norm=norm,
            shading="nearest",
        )
        meshes.append(mesh)
        axes.plot(best[x], best[y], **_BEST_MEMBER)
        axes.set(xlabel=_axis_label(x), ylabel=_axis_label(y))
        _tick_swept_values(axes.xaxis, surface.columns, len(pairs))
        _tick_swept_values(axes.yaxis, surface.index, len(pairs))

    # A single panel has width to spare for the colour bar, and three have height.
    label = _misfit_label(table)
    location = "bottom"
    if len(pairs) == 1:
        label = textwrap.fill(label, _LABEL_WIDTH)
        location = "right"
    scales.add_colour_bar(meshes, label, panels, location=location, shrink=0.9)


def _tick_swept_values(axis: Any, values: pd.Index, panel_count: int) -> None:
    """Put the ticks at the swept values, which ascend, unless they would crowd."""
    closest_share = np.diff(values).min() / (values[-1] - values[0])
    if closest_share * _MOST_TICKS > panel_count:
        axis.set_ticks(values, labels=[f"{value:.4g}" for value in values])
    else:
        # Ticks that followed the panel's size would outgrow the room left for them.
        axis.set_major_locator(MaxNLocator(_MOST_TICKS // panel_count))


def _draw_maps(figure: SubFigure, best: Moho, spread: MohoSpread, atlas: Atlas) -> None:
    """Map the best member's Moho beside the spread of the converged members."""
    left, right = figure.subplots(1, 2)

    norm = atlas.scale([best.moho_depth], diverging=False)
    image = atlas.paint(left, best.moho_depth, style.SEQUENTIAL, norm)
    left.set_title("Best member (the star)")
    scales.add_colour_bar([image], "depth of the Moho (km)", shrink=0.8)

    norm = atlas.scale([spread.depth_spread], diverging=False)
    image = atlas.paint(right, spread.depth_spread, style.SPREAD, norm)
    noun = "member" if spread.members == 1 else "members"
    right.set_title(f"Spread of {spread.members:,} {noun}")
    scales.add_colour_bar([image], "standard deviation of the depth (km)", shrink=0.8)


# Other bodies


def _draw_crusts(table: pd.DataFrame) -> Figure:
    """Plot each crust's least thickness, and that at any stations, against its mean."""
    labels = {"least_km": "least thickness (km)"}
    if table["stations_km"].notna().any():
        labels["stations_km"] = "thickness at the stations (km)"
    figure, panels = style.panels(1, len(labels), _CHART_HEIGHT, squeeze=False)

    admissible = table[table["admissible"]]
    others = table[~table["admissible"]]
    for axes, (column, label) in zip(panels.flat, labels.items(), strict=True):
        axes.plot(admissible["mean_km"], admissible[column], "o", label="admissible")
        axes.plot(others["mean_km"], others[column], "x", label="not admissible")

        if "published_mean_km" in table and f"published_{column}" in table:
            axes.plot(
                table["published_mean_km"],
                table[f"published_{column}"],
                color="black",
                label="published",
                **style.PUBLISHED,
            )
        axes.set(xlabel="mean thickness (km)", ylabel=label)

    panels.flat[-1].legend()
    return figure
