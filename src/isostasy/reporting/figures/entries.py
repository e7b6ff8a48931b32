"""Draw each later entry of an input beside the layer under it.

An input may be a list of files, its *entries*, each of which is laid over those before.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from isostasy.files.comparisons import ComparedEntry
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.plots import scales, style
from isostasy.plots.maps import Atlas
from isostasy.scoring.overlay import Comparison, Nodes
from isostasy.scoring.overlay_checks import TOLERANCES

# The maps show this much around an entry: a share of its size, but no less than
# some degrees.
_MARGIN_SHARE = 0.08
_LEAST_MARGIN_DEG = 0.25

# More points than this would only overlap.
_MOST_POINTS = 4000

# A footprint of less than this many degrees needs larger dots to be seen at all.
_TINY_FOOTPRINT_DEG = 5

# The sign of these quantities matters, so their colours are centred on zero.
_ANOMALIES = ("gravity", "shear velocity anomaly")


def draw(entries: list[ComparedEntry], coast: Grid | None) -> style.Figures:
    """Yield a figure for each entry. ``coast`` is a relief whose zero is the coast."""
    if not entries:
        return

    globe = Atlas(coast)
    numbers: Counter[str] = Counter()
    for entry in entries:
        numbers[entry.quantity] += 1
        name = f"{entry.quantity.replace(' ', '_')}_{numbers[entry.quantity]}"
        yield name, _caption(entry), _figure(entry, globe, coast)


def _in_shown_unit(entry: ComparedEntry) -> tuple[Comparison, str]:
    """Return an entry's comparison and its unit. The lithosphere is shown in km."""
    comparison = entry.comparison
    if entry.quantity != "lithosphere depth":
        return comparison, TOLERANCES[entry.quantity].unit
    nodes = replace(comparison.entry, values=comparison.entry.values / KM)
    return replace(comparison, entry=nodes, under=comparison.under / KM), "km"


def _fit_in_words(comparison: Comparison) -> str:
    """Return the correlation and the slope, or say why there are none."""
    if np.isnan(comparison.correlation):
        return "no correlation or slope, as one is constant"
    return f"correlation {comparison.correlation:.2f}, slope {comparison.slope:.2f}"


def _caption(entry: ComparedEntry) -> str:
    """Return what a figure shows, with its measurements."""
    comparison, unit = _in_shown_unit(entry)
    caption = f"{entry.name} and the {entry.quantity} under it"
    if not comparison.in_both.any():
        return f"{caption}, which has no value there."

    return (
        f"{caption}: {_fit_in_words(comparison)}. For these figures both were smoothed "
        f"to {comparison.resolution:.2g}°, and the entry covers "
        f"{comparison.cells:,.0f} cells of that size. Its mean difference is "
        f"{comparison.offset:+,.1f} {unit}."
    )


def _figure(entry: ComparedEntry, globe: Atlas, coast: Grid | None) -> Figure:
    """Draw the entry's footprint, its values, its difference, and the two as points."""
    comparison, unit = _in_shown_unit(entry)
    nodes = comparison.entry
    atlas = Atlas(coast, _surroundings(nodes, comparison.resolution))

    figure, axes = style.panels(2, 2, height=6.6, height_ratios=(1, 1.25))
    figure.suptitle(style.plain(entry.name))
    _draw_footprint(axes[0, 0], globe, nodes, comparison.resolution)
    _draw_points(axes[0, 1], comparison, unit)

    is_anomaly = entry.quantity in _ANOMALIES
    label = f"{entry.quantity} ({unit})"
    _draw_map(axes[1, 0], atlas, comparison, nodes.values, label, diverging=is_anomaly)
    axes[1, 0].set_title("The entry")

    difference = nodes.values - comparison.under
    label = f"difference ({unit})"
    _draw_map(axes[1, 1], atlas, comparison, difference, label, diverging=True)
    axes[1, 1].set_title("The entry less the layer under it")
    return figure


def _edges(axis: Array, resolution: float) -> Array:
    """Return the edges of the cells around an axis, which may have just one node."""
    if axis.size > 1:
        return grids.edges(axis)
    return axis + np.array([-resolution, resolution]) / 2


def _surroundings(nodes: Nodes, resolution: float) -> list[float]:
    """Return the region, as west, east, south and north, that the maps show."""
    west, east = _edges(nodes.lon, resolution)[[0, -1]]
    south, north = _edges(nodes.lat, resolution)[[0, -1]]
    margin = max(_MARGIN_SHARE * max(east - west, north - south), _LEAST_MARGIN_DEG)
    if east - west + 2 * margin < 360:
        longitudes = [west - margin, east + margin]
    else:
        longitudes = [west, west + 360]
    return [*longitudes, max(south - margin, -90), min(north + margin, 90)]


def _draw_footprint(axes: Any, globe: Atlas, nodes: Nodes, resolution: float) -> None:
    """Mark on the globe where the entry has values."""
    globe.draw_base(axes)
    lon, lat = np.meshgrid(nodes.lon, nodes.lat)
    has_value = np.isfinite(nodes.values)
    x, y = globe.project(lon[has_value], lat[has_value])

    size = max(np.ptp(nodes.lon), np.ptp(nodes.lat), resolution)
    dot_area = 20 if size < _TINY_FOOTPRINT_DEG else 1.5
    dots = {"s": dot_area, "linewidths": 0, "rasterized": True}
    axes.scatter(x, y, color=style.COLOURS[1], zorder=1.5, **dots)
    axes.set_title("Footprint")


def _draw_points(axes: Any, comparison: Comparison, unit: str) -> None:
    """Plot the smoothed entry against the smoothed layer, with the line of equality."""
    stride = comparison.smooth_entry.size // _MOST_POINTS + 1
    under = comparison.smooth_under[::stride]
    entry = comparison.smooth_entry[::stride]
    axes.scatter(under, entry, s=4, alpha=0.5, linewidths=0, rasterized=True)

    centre = np.nan_to_num(comparison.mean(comparison.smooth_under))
    axes.axline((centre, centre), slope=1, color="0.3", linewidth=0.7, label="equal")
    axes.legend(loc="best")
    axes.set(xlabel=f"layer under it ({unit})", ylabel=f"entry ({unit})")
    axes.set_title(_fit_in_words(comparison).capitalize())


def _draw_map(
    axes: Any,
    atlas: Atlas,
    comparison: Comparison,
    values: Array,
    label: str,
    *,
    diverging: bool,
) -> None:
    """Map values at the entry's nodes, under the coasts and above a colour bar."""
    atlas.draw_base(axes)
    lon_edges = _edges(comparison.entry.lon, comparison.resolution)
    lat_edges = _edges(comparison.entry.lat, comparison.resolution).clip(-90, 90)
    lon, lat = np.meshgrid(lon_edges, lat_edges)
    x, y = atlas.project(lon, lat, wrap=False)

    colours = style.DIVERGING if diverging else style.SEQUENTIAL
    scale = scales.spanning(scales.without_outliers(values), diverging=diverging)
    mesh = axes.pcolormesh(
        x, y, values, cmap=colours, norm=scale, zorder=0.5, rasterized=True
    )

    # The bar is short, and values in m are long.
    bar = scales.add_colour_bar([mesh], label, shrink=0.9, aspect=20)
    bar.locator = MaxNLocator(4, steps=[1, 2, 5, 10], symmetric=diverging)
