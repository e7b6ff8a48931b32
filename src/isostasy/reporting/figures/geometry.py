"""Draw the results with the relief on a sphere beside those on the ellipsoid."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isostasy.plots import style

# Deeper values occur only at the lowest degrees, and would flatten the other ones. The
# axis starts a little below zero, to keep the depth 0 clear of the frame.
_DEPTH_RANGE_KM = (-2, 100)


def draw(table: pd.DataFrame) -> style.Figures:
    """Yield the name, the caption and the drawing of each figure.

    ``table`` is that of `criteria.depths_by_geometry`, with a row for each degree.
    """
    caption = (
        "The correlation of the observed field with that of the relief, laid on a "
        "sphere or on the ellipsoid."
    )
    yield "geometry", caption, correlation_figure(table)

    caption = (
        "The depth of compensation under Rummel's criterion II, with the relief on a "
        "sphere or on the ellipsoid. Degrees at which no depth meets the criterion are "
        "drawn at 0 km."
    )
    yield "depth", caption, depth_figure(table)


def correlation_figure(table: pd.DataFrame) -> Figure:
    """Plot the correlation of the observed and the relief's potential, by degree."""
    figure, axes = style.panels(height=2.9)
    _plot_both_geometries(axes, table, "correlation")
    lowest = table.filter(like="correlation").min(axis=None)
    axes.set(ylabel="correlation", ylim=(min(0, lowest), 1))
    return figure


def depth_figure(table: pd.DataFrame) -> Figure:
    """Plot the depth of compensation under criterion II, in km, by degree."""
    figure, axes = style.panels(height=2.9)
    _plot_both_geometries(axes, table, "criterion_2_km")
    axes.set(ylabel="depth of compensation (km)", ylim=_DEPTH_RANGE_KM)
    return figure


def _plot_both_geometries(axes: Axes, table: pd.DataFrame, quantity: str) -> None:
    """Plot the columns ``sphere_<quantity>`` and ``ellipsoid_<quantity>`` by degree."""
    for geometry in ("sphere", "ellipsoid"):
        values = table[f"{geometry}_{quantity}"]
        axes.plot(table["degree"], values, label=geometry, linewidth=0.8)
    axes.set(xlabel="degree", xlim=(0, table["degree"].max()))
    axes.legend()
