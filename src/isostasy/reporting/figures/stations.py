"""A map of reduced gravity stations."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.numerics.harmonics import Array, Grid
from isostasy.plots import overlays, scales, style
from isostasy.plots.maps import Atlas
from isostasy.plots.single import has_both_signs
from isostasy.reporting.stations import LABELS

# The map reaches beyond the stations by this share of their extent, and by at least the
# second number of degrees.
_MARGIN_SHARE = 0.05
_LEAST_MARGIN = 0.01

# Stations that span more degrees of longitude than this get a map of the globe.
_WIDEST_REGION = 240

# The shorter side of a map is at least this share of the longer, even for one profile.
_LEAST_ASPECT = 0.4

# This grey is dark enough to show the white dots of values near zero.
_GROUND_COLOUR = "0.72"


def draw_stations(
    lon: Array, lat: Array, results: pd.DataFrame, column: str, relief: Grid | None
) -> Figure:
    """Draw stations as dots, coloured by one column. Flagged ones get a ring.

    The coasts are where the global grid ``relief`` is zero.
    """
    atlas = Atlas(relief, _region_around(lon, lat))
    figure, axes = style.panels(height=atlas.height)
    atlas.draw_base(axes)
    axes.patch.set_facecolor(_GROUND_COLOUR)

    values = results[column].to_numpy()
    usual_values = scales.without_outliers(values)
    is_diverging = has_both_signs(usual_values)
    area = overlays.dot_area(values.size)
    dots = axes.scatter(
        lon,
        lat,
        c=values,
        s=area,
        cmap=style.DIVERGING if is_diverging else style.SEQUENTIAL,
        norm=scales.spanning(usual_values, diverging=is_diverging),
        linewidths=0,
        transform=axes.transLonLat,
    )
    bar = scales.add_colour_bar([dots], f"{LABELS[column]} (mGal)", axes, pad=0.02)

    is_flagged = (results["flag"] != "").to_numpy()
    if is_flagged.any():
        rings = axes.scatter(
            lon[is_flagged],
            lat[is_flagged],
            s=4 * area,
            facecolors="none",
            edgecolors="black",
            linewidths=0.5,
            label="flagged",
            transform=axes.transLonLat,
        )
        bar.ax.legend(handles=[rings], loc="center left", bbox_to_anchor=(1.06, 0.5))
    return figure


def _region_around(lon: Array, lat: Array) -> list[float] | None:
    """Return west, east, south and north around some points, or None for the globe."""
    # The region starts east of the widest gap in longitude, so it may cross 180°.
    ordered = np.sort(lon)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    west = ordered[(gaps.argmax() + 1) % ordered.size]
    lon_span = 360 - gaps.max()
    if lon_span > _WIDEST_REGION:
        return None

    # Find the map's width and height as arcs on the ground, in degrees.
    middle_lon = west + lon_span / 2
    middle_lat = (lat.min() + lat.max()) / 2
    cos_lat = max(np.cos(np.radians(middle_lat)), _LEAST_MARGIN)
    extent = np.array([lon_span * cos_lat, np.ptp(lat)])
    margin = max(_MARGIN_SHARE * extent.max(), _LEAST_MARGIN)
    width, height = np.maximum(extent, _LEAST_ASPECT * extent.max()) + 2 * margin

    half_span = min(width / cos_lat / 2, 180)
    south = max(middle_lat - height / 2, -90)
    north = min(middle_lat + height / 2, 90)
    return [middle_lon - half_span, middle_lon + half_span, south, north]
