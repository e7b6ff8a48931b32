"""Each later entry of an input beside the layer under it."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from isostasy.files.comparisons import ComparedEntry
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.scoring.overlay import Comparison, Nodes
from isostasy.scoring.overlay_checks import TOLERANCES

# The maps show this much around an entry: a share of its size, but no less than
# some degrees.
_MARGIN_SHARE = 0.08
_LEAST_MARGIN_DEG = 0.25

# The colours span all but this percentage of the values at either end.
_OUTLYING_PERCENT = 0.5

# More points than this would only overlap.
_MOST_POINTS = 4000

# A map of nothing, on which `Atlas.paint` draws just the frame and the coasts.
_EMPTY_MAP = np.full((2, 4), np.nan)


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

    # Gravity and velocity are anomalies, whose sign matters. The others are not.
    is_anomaly = entry.quantity in ("gravity", "shear velocity anomaly")
    colours = _colours(nodes.values, diverging=is_anomaly)
    image = _draw_map(axes[1, 0], atlas, comparison, nodes.values, colours)
    axes[1, 0].set_title("The entry")
    colour_bar: dict[str, Any] = style.COLOUR_BAR | {"shrink": 0.9, "aspect": 20}
    figure.colorbar(image, label=f"{entry.quantity} ({unit})", **colour_bar)

    difference = nodes.values - comparison.under
    colours = _colours(difference, diverging=True)
    image = _draw_map(axes[1, 1], atlas, comparison, difference, colours)
    axes[1, 1].set_title("The entry less the layer under it")
    figure.colorbar(image, label=f"difference ({unit})", **colour_bar)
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


def _colours(values: Array, *, diverging: bool) -> dict[str, Any]:
    """Return a colour map, and limits that enclose nearly all the values of a map."""
    known = values[np.isfinite(values)]
    percents = (_OUTLYING_PERCENT, 100 - _OUTLYING_PERCENT)
    low, high = np.percentile(known, percents) if known.size else (0, 0)

    # A constant map needs a range all the same.
    if np.isclose(low, high):
        low -= 1
        high += 1

    if diverging:
        limit = max(abs(low), abs(high))
        return {"cmap": style.DIVERGING, "norm": Normalize(-limit, limit)}
    return {"cmap": style.SEQUENTIAL, "norm": Normalize(low, high)}


def _draw_footprint(axes: Any, globe: Atlas, nodes: Nodes, resolution: float) -> None:
    """Mark on the globe where the entry has values."""
    globe.paint(axes, _EMPTY_MAP, style.SEQUENTIAL, Normalize(0, 1))
    lon, lat = np.meshgrid(nodes.lon, nodes.lat)
    has_value = np.isfinite(nodes.values)
    x, y = globe.project(lon[has_value], lat[has_value])

    # A survey of a few degrees needs larger dots to be seen at all.
    is_tiny = max(np.ptp(nodes.lon), np.ptp(nodes.lat), resolution) < 5
    dots = {"s": 20 if is_tiny else 1.5, "linewidths": 0, "rasterized": True}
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
    colours: dict[str, Any],
) -> Any:
    """Draw values at the entry's nodes, under the coasts of a regional atlas."""
    atlas.paint(axes, _EMPTY_MAP, style.SEQUENTIAL, Normalize(0, 1))
    lon_edges = _edges(comparison.entry.lon, comparison.resolution)
    lat_edges = _edges(comparison.entry.lat, comparison.resolution).clip(-90, 90)
    x, y = atlas.project(lon_edges, lat_edges, wrap=False)
    return axes.pcolormesh(x, y, values, zorder=0.5, rasterized=True, **colours)
