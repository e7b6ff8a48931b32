"""The sphere beside the ellipsoid, by degree."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from isostasy.plots import style


def _by_degree(table: pd.DataFrame, column: str, **axis: Any) -> Figure:
    figure, axes = style.panels(height=2.9)
    for geometry in ("sphere", "ellipsoid"):
        axes.plot(
            table["degree"],
            table[f"{geometry}_{column}"],
            label=geometry,
            linewidth=0.8,
        )
    axes.set(xlabel="degree", xlim=(0, table["degree"].max()), **axis)
    axes.legend()
    return figure


def draw(table: pd.DataFrame) -> style.Figures:
    """The correlation and the depth of compensation."""
    lowest = min(0, table.filter(like="correlation").min(axis=None))
    caption = "The correlation of the observed field with that of the relief, laid on a sphere or on the ellipsoid."
    yield (
        "geometry",
        caption,
        _by_degree(table, "correlation", ylabel="correlation", ylim=(lowest, 1)),
    )
    caption = (
        "The depth of compensation under Rummel's criterion II, with the relief on a sphere or on the ellipsoid. "
        "Degrees at which no depth meets the criterion are drawn at 0 km."
    )
    yield (
        "depth",
        caption,
        _by_degree(
            table, "criterion_2_km", ylabel="depth of compensation (km)", ylim=(-2, 100)
        ),
    )
