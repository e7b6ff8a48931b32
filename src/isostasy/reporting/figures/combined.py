"""Draw the two Mohos that use seismic picks, and their validation.

A *pick* is a seismic depth of the Moho at one point. The *combined* Moho is that of the
model ``exact``, corrected towards the picks. The *fused* Moho is a weighted mean of the
combined one and of published grids.
"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.moho.results import CombinedMoho, FusedMoho, Moho
from isostasy.numerics import grids
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import titles
from isostasy.seismic.density_contrast import Contrast

_DEPTH_LABEL = "Moho depth below sea level (km)"
_SIGMA_LABEL = "standard deviation of the Moho depth (km)"

# Where the standard deviation of the density contrast is larger than this, in kg/m³,
# the contrast is set by its prior and not by the picks.
_LARGEST_CONTRAST_SIGMA = 150

# From this number of picks on, large dots would hide the map under them.
_MANY_PICKS = 2000


def draw(
    atlas: Atlas,
    moho: CombinedMoho,
    prior: Moho,
    picks: pd.DataFrame,
    contrast: Contrast,
    scores: pd.DataFrame,
) -> style.Figures:
    """Yield the name, the caption and the drawing of each figure of the combined Moho.

    ``prior`` is the Moho that the ``picks`` have corrected. ``scores`` is the table of
    the cross-validation, with a row for each model and size of the withheld blocks.
    """
    caption = (
        "The depth of the Moho in the model combined: the exact Moho, corrected by "
        "seismic picks."
    )
    yield "moho", caption, atlas.figure({"": moho.moho_depth}, _DEPTH_LABEL)

    caption = "The uncertainty of the combined Moho, without the noise of the picks."
    figure = atlas.figure({"": moho.moho_sigma}, _SIGMA_LABEL, colours=style.SPREAD)
    yield "sigma", caption, figure

    caption = (
        "The combined Moho minus the exact one. The dots are the picks that make this "
        "change."
    )
    yield "correction", caption, correction_figure(atlas, moho, prior, picks)

    caption = (
        "The density contrast from gravity and picks. The map is grey where its "
        f"standard deviation exceeds {_LARGEST_CONTRAST_SIGMA} kg/m³. Values near zero "
        "mean that gravity does not follow the picks."
    )
    yield "density_contrast", caption, density_contrast_figure(atlas, contrast)

    caption = (
        "The misfit of each model to the picks in blocks that were withheld from it. "
        "The picks of each 1° cell count as one, with their median. CRUST1.0 cannot be "
        "made again without them, and may have used them."
    )
    yield "cross_validation", caption, cross_validation_figure(scores)


def draw_fused(atlas: Atlas, moho: FusedMoho) -> style.Figures:
    """Yield the name, the caption and the drawing of each map of the fused Moho."""
    caption = (
        "The depth of the Moho in the model fused, which merges the combined Moho with "
        "published grids."
    )
    yield "fused", caption, atlas.figure({"": moho.moho_depth}, _DEPTH_LABEL)

    caption = "The uncertainty of the fused Moho, without the noise of the picks."
    figure = atlas.figure({"": moho.moho_sigma}, _SIGMA_LABEL, colours=style.SPREAD)
    yield "fused_sigma", caption, figure

    caption = (
        "The weight of the combined Moho within the fused one. The published grids "
        "have the rest."
    )
    label = "weight of the combined Moho (from 0 to 1)"
    yield "fused_weight", caption, atlas.figure({"": moho.combined_weight}, label)


def correction_figure(
    atlas: Atlas, moho: Moho, prior: Moho, picks: pd.DataFrame
) -> Figure:
    """Map how far the picks have moved the Moho, in km, with a dot at each pick."""
    correction = moho.moho_depth - prior.moho_depth
    label = "combined minus exact Moho depth (km)"
    figure = atlas.figure({"": correction}, label, diverging=True)

    on_map = picks[grids.inside(picks["lon"], picks["lat"], atlas.region)]
    x, y = atlas.project(on_map["lon"], on_map["lat"])
    size = 3 if len(on_map) < _MANY_PICKS else 0.5
    figure.axes[0].plot(x, y, "k.", markersize=size, markeredgewidth=0, rasterized=True)
    return figure


def density_contrast_figure(atlas: Atlas, contrast: Contrast) -> Figure:
    """Map the density contrast at the Moho, in kg/m³, where the picks resolve it."""
    is_resolved = contrast.density_contrast_sigma < _LARGEST_CONTRAST_SIGMA
    resolved = np.where(is_resolved, contrast.density_contrast, np.nan)
    return atlas.figure({"": resolved}, "effective density contrast (kg/m³)")


def cross_validation_figure(scores: pd.DataFrame) -> Figure:
    """Plot each model's misfit to withheld picks against the size of the blocks.

    ``scores`` has the columns ``model``, ``block_deg`` and ``rms_km``. It is empty if
    the picks are too few to withhold any.
    """
    figure, axes = style.panels(height=3.2)
    for model, rows in scores.groupby("model", sort=False):
        # Nothing can be withheld from a published model, which may have used the picks.
        if model == "crust1":
            label = "CRUST1.0 (not withheld)"
            axes.plot(rows["block_deg"], rows["rms_km"], "o--", label=label)
        else:
            label = titles.of_model(model)
            axes.plot(rows["block_deg"], rows["rms_km"], "o-", label=label)

    axes.set(
        xlabel="size of the withheld blocks (°)", ylabel="RMS misfit to the picks (km)"
    )
    axes.set_xticks(scores["block_deg"].unique().astype(float))
    if scores.empty:
        axes.set_title("The picks fill too few blocks to withhold any")
    else:
        figure.legend(loc="outside right center")
    return figure
