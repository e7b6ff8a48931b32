"""The sphere beside the ellipsoid, by degree."""

import pandas as pd

from isostasy.plots import style

_PANELS = {
    "correlation": "correlation with the relief's potential",
    "criterion_2_km": "depth of compensation, criterion II (km)",
}


def draw(table: pd.DataFrame) -> style.Figures:
    """The correlation and the depth of compensation."""
    figure, panels = style.panels(1, 2, 3.3)
    for axes, (column, label) in zip(panels, _PANELS.items(), strict=True):
        for geometry in ("sphere", "ellipsoid"):
            axes.plot(table["degree"], table[f"{geometry}_{column}"], label=geometry, linewidth=0.8)
        axes.set(xlabel="degree", ylabel=label, xlim=(0, table["degree"].max()))
    panels[0].set_ylim(min(0, table.filter(like="correlation").min(axis=None)), 1)
    panels[1].set_ylim(-2, 100)
    panels[0].legend(loc="lower center")
    yield "geometry", "Gravity against the relief in both geometries. Degrees without a root are drawn at 0 km.", figure
