"""Draw the isostatic gravity disturbances and the elastic thickness."""

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from isostasy.compensation.elastic_thickness import LIMITS, ElasticThickness
from isostasy.compensation.isostatic import Anomalies
from isostasy.plots import scales, style
from isostasy.plots.maps import Atlas

# The colour of each of the `LIMITS`. The first stands for a reliable estimate.
_LIMIT_COLOURS = (
    "white",
    style.COLOURS[5],
    style.COLOURS[3],
    style.COLOURS[1],
    style.COLOURS[2],
)


def draw_anomalies(atlas: Atlas, anomalies: Anomalies) -> style.Figures:
    """Yield the map of the Bouguer disturbance, and those of the isostatic ones."""
    caption = (
        "The observed gravity minus that of the relief, with any water and ice. It is "
        "low over the roots that hold up high ground."
    )
    # In a region all values may have one sign, and would use half of a diverging scale.
    values = atlas.shown_values([anomalies.bouguer])
    has_both_signs = values.min() < 0 < values.max()
    label = "Bouguer disturbance (mGal)"
    figure = atlas.figure({"": anomalies.bouguer}, label, diverging=has_both_signs)
    yield "bouguer", caption, figure

    caption = (
        "The observed gravity minus that of the relief and its compensation, for three "
        "models of the compensation. A positive value shows more mass than the model "
        "has there."
    )
    panels = {
        "Airy": anomalies.airy,
        "Pratt": anomalies.pratt,
        "elastic shell": anomalies.flexure,
    }
    figure = atlas.figure(panels, "isostatic disturbance (mGal)", diverging=True)
    yield "isostatic", caption, figure


def draw_plate(
    atlas: Atlas, plate: ElasticThickness, coherence: pd.DataFrame
) -> style.Figures:
    """Yield the figures of the elastic thickness, each with its name and caption.

    ``coherence`` is the table that `coherence_figure` describes.
    """
    caption = (
        "The effective elastic thickness of the lithosphere, from the coherence of the "
        "Bouguer field with the relief. Hatched values are not reliable: the plate is "
        "too thin or too thick to be resolved, the relief is too flat, or the bounds "
        "of the estimate are too far apart."
    )
    yield "elastic_thickness", caption, elastic_thickness_figure(atlas, plate)

    caption = (
        "Why the elastic thickness is not reliable in the coloured places. The run's "
        "degree limits how thin a plate can be resolved, and the window of the "
        "analysis how thick. Where erosion has left the relief flat, buried loads have "
        "no trace in it, and the thickness comes out too great."
    )
    yield "limits", caption, limits_figure(atlas, plate)

    place = coherence.iloc[0]
    caption = (
        "The coherence of the Bouguer field with the relief around longitude "
        f"{place['lon']:g}°, latitude {place['lat']:g}°. It falls at the degree from "
        "which the plate bears its loads."
    )
    if place["limit"] != "none":
        caption += f" The estimate here is not reliable: {place['limit']}."
    yield "coherence", caption, coherence_figure(coherence)


def elastic_thickness_figure(atlas: Atlas, plate: ElasticThickness) -> Figure:
    """Map the elastic thickness, in km, and hatch it where it is not reliable."""
    figure, axes = style.panels(height=atlas.height)
    scale = _thickness_scale(atlas, plate)
    image = atlas.paint(axes, plate.elastic_thickness, style.SEQUENTIAL, scale)

    label = (
        "effective elastic thickness (km), for a Young's modulus of "
        f"{plate.young_modulus_gpa:g} GPa"
    )
    bar = scales.add_colour_bar([image], label, pad=0.02)
    atlas.hatch_unreliable(axes, plate.reliable, bar)
    return figure


def _thickness_scale(atlas: Atlas, plate: ElasticThickness) -> LogNorm:
    """Return the scale of the thickness: a region's range, or the one of all globes."""
    if atlas.region is None:
        return LogNorm(*style.ELASTIC_THICKNESS_KM)
    linear = atlas.scale([plate.elastic_thickness], diverging=False)
    return LogNorm(linear.vmin, linear.vmax)


def limits_figure(atlas: Atlas, plate: ElasticThickness) -> Figure:
    """Map which of the `LIMITS` keeps the elastic thickness from being reliable."""
    # This map has a legend, which takes less room than a colour bar.
    figure, axes = style.panels(height=atlas.height - 0.4)

    # A grid with gaps is drawn cell by cell, so its classes are not blended.
    limit = np.where(plate.limit > 0, plate.limit, np.nan)
    class_edges = np.arange(len(LIMITS) + 1) - 0.5
    classes = BoundaryNorm(class_edges, len(LIMITS))
    atlas.paint(axes, limit, ListedColormap(_LIMIT_COLOURS), classes)

    handles = [
        Patch(color=colour, label=reason)
        for colour, reason in zip(_LIMIT_COLOURS[1:], LIMITS[1:], strict=True)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    return figure


def coherence_figure(coherence: pd.DataFrame) -> Figure:
    """Plot the observed coherence at one place, and that of the plate fitted to it.

    The table has a row for each band of ``degree``. It holds the ``observed``
    coherence, and those of three plates: the ``fitted`` one, and its ``lower`` and
    ``upper`` bound. Each row repeats their thicknesses, as ``fitted_km`` and so on.
    """
    place = coherence.iloc[0]
    degree = coherence["degree"]
    figure, axes = style.panels(height=3.2)

    label = f"a plate of {place['fitted_km']:.0f} km"
    axes.plot(degree, coherence["fitted"], label=label)
    axes.fill_between(
        degree,
        coherence["lower"],
        coherence["upper"],
        alpha=0.2,
        linewidth=0,
        label=f"its bounds, {place['lower_km']:.0f} and {place['upper_km']:.0f} km",
    )
    axes.plot(
        degree, coherence["observed"], color="0.1", label="observed", **style.PUBLISHED
    )

    axes.set(xscale="log", xlabel="degree", ylabel="coherence", ylim=(-0.03, 1.05))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend()
    return figure
