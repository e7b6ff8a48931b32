"""Draw the results with the relief on a sphere beside those on the ellipsoid."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isostasy.plots import style

# A degree without a solution may have the Earth's radius as its depth, which would
# flatten the curves. The axis starts below zero, to keep the depth 0 off the frame.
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
        "sphere or on the ellipsoid. A degree at which no depth meets the criterion is "
        "drawn at 0 km, or leaves the top of the frame."
    )
    yield "depth", caption, depth_figure(table)


def correlation_figure(table: pd.DataFrame) -> Figure:
    """Plot the correlation of the observed and the relief's potential, by degree."""
    figure, axes = style.panels(height=2.9)
    _plot_both_geometries(axes, table, "correlation")
    axes.set(ylabel="correlation with the relief's field", ylim=(None, 1))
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
