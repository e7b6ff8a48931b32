"""The isostatic anomalies and the elastic thickness."""

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm
from matplotlib.patches import Patch

from isostasy.compensation.elastic_thickness import LIMITS, ElasticThickness
from isostasy.compensation.isostatic import Anomalies
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_HATCH = "/////"


def anomalies(atlas: Atlas, fields: Anomalies) -> style.Figures:
    """The Bouguer disturbance, and the three isostatic ones on one scale."""
    bouguer = atlas.figure(
        {"": fields.bouguer}, "Bouguer disturbance (mGal)", diverging=True
    )
    caption = "The observed gravity minus that of the relief. It is low over the roots that hold up high ground."
    yield "bouguer", caption, bouguer
    models = {
        "Airy": fields.airy,
        "Pratt": fields.pratt,
        "elastic shell": fields.flexure,
    }
    caption = (
        "The observed gravity minus that of the relief and its compensation, for three models of the compensation. "
        "A positive value shows more mass than the model has there."
    )
    yield (
        "isostatic",
        caption,
        atlas.figure(models, "isostatic disturbance (mGal)", diverging=True),
    )


def plate(
    atlas: Atlas, found: ElasticThickness, coherence: pd.DataFrame
) -> style.Figures:
    """The thickness, why it is not reliable in places, and the coherence behind it at one place."""
    figure, axes = style.panels(height=atlas.height)
    image = atlas.paint(
        axes,
        found.elastic_thickness,
        style.SEQUENTIAL,
        LogNorm(*style.ELASTIC_THICKNESS_KM),
    )
    atlas.hatch(axes, found.reliable == 0, _HATCH)
    label = f"effective elastic thickness (km), for a Young's modulus of {found.young_modulus_gpa:g} GPa"
    bar = figure.colorbar(image, label=label, pad=0.02, **style.COLOUR_BAR)
    bar.set_ticks(
        [5, 10, 20, 50, 100, 200], labels=["5", "10", "20", "50", "100", "200"]
    )
    figure.legend(
        handles=[Patch(fill=False, hatch=_HATCH, label="not reliable")],
        loc="lower right",
    )
    caption = (
        "The effective elastic thickness of the lithosphere, from the coherence of the Bouguer field with the relief. "
        "Hatched values are not reliable: the plate is too thin or too thick to be resolved, or the relief is too flat."
    )
    yield "elastic_thickness", caption, figure

    figure, axes = style.panels(height=atlas.height - 0.4)
    colours = ["white", *style.COLOURS[5:3:-1], *style.COLOURS[1:3]]
    classes = BoundaryNorm(np.arange(len(LIMITS) + 1) - 0.5, len(LIMITS))
    # With a gap, a grid is drawn cell by cell, and its classes are not blended.
    atlas.paint(
        axes,
        np.where(found.limit > 0, found.limit, np.nan),
        ListedColormap(colours),
        classes,
    )
    handles = [
        Patch(color=colour, label=name)
        for colour, name in zip(colours[1:], LIMITS[1:], strict=True)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    caption = (
        "Why the elastic thickness is not reliable in the coloured places. Where erosion has left the relief flat, "
        "buried loads have no trace in it, and the thickness comes out too great."
    )
    yield "limits", caption, figure

    figure, axes = style.panels(height=3.2)
    place, degree = coherence.iloc[0], coherence["degree"]
    bounds = f"its bounds, {place['lower_km']:.0f} and {place['upper_km']:.0f} km"
    axes.fill_between(
        degree,
        coherence["lower"],
        coherence["upper"],
        alpha=0.2,
        linewidth=0,
        label=bounds,
    )
    axes.plot(
        degree, coherence["fitted"], label=f"a plate of {place['fitted_km']:.0f} km"
    )
    axes.plot(
        degree, coherence["observed"], color="0.1", label="observed", **style.PUBLISHED
    )
    axes.set(xscale="log", xlabel="degree", ylabel="coherence", ylim=(-0.03, 1.05))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(
        lambda value, _: f"{value:g}" if f"{value:g}"[0] in "25" else ""
    )
    axes.legend()
    doubt = (
        ""
        if place["limit"] == LIMITS[0]
        else f" The estimate here is not reliable: {place['limit']}."
    )
    caption = (
        f"The coherence of the Bouguer field with the relief around longitude {place['lon']:g}°, latitude "
        f"{place['lat']:g}°. It falls at the degree from which the plate bears its loads.{doubt}"
    )
    yield "coherence", caption, figure
