"""The combined Moho: its map, uncertainty, corrections, density contrast and validation."""

import numpy as np
import pandas as pd

from isostasy.moho.results import CombinedMoho, FusedMoho, Moho
from isostasy.numerics import grids
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.seismic.density_contrast import Contrast

_RESOLVED = 150  # kg/m³ of standard deviation, below which the picks, not the prior, set the contrast


def draw(
    atlas: Atlas,
    moho: CombinedMoho,
    prior: Moho,
    picks: pd.DataFrame,
    contrast: Contrast,
    scores: pd.DataFrame,
) -> style.Figures:
    """Four maps and the scores."""
    yield (
        "moho",
        "The depth of the Moho in the model combined: the exact Moho, corrected by seismic picks.",
        atlas.figure({"": moho.moho_depth}, "Moho depth below sea level (km)"),
    )
    figure = atlas.figure(
        {"": moho.moho_sigma}, "standard deviation (km)", colours=style.SPREAD
    )
    yield (
        "sigma",
        "The uncertainty of the combined Moho, without the noise of the picks.",
        figure,
    )
    figure = atlas.figure(
        {"": moho.moho_depth - prior.moho_depth}, "combined minus exact (km)", True
    )
    shown = picks[grids.inside(picks["lon"], picks["lat"], atlas.region)]
    figure.axes[0].plot(
        *atlas.project(shown["lon"], shown["lat"]),
        "k.",
        markersize=3 if len(shown) < 2000 else 0.5,
        markeredgewidth=0,
        rasterized=True,
    )
    yield (
        "correction",
        "The combined Moho minus the exact one. The dots are the picks that make this change.",
        figure,
    )
    value, sigma = contrast.density_contrast, contrast.density_contrast_sigma
    figure = atlas.figure(
        {"": np.where(sigma < _RESOLVED, value, np.nan)},
        "effective density contrast (kg/m³)",
    )
    yield (
        "density_contrast",
        f"The density contrast from gravity and picks; grey where its sigma exceeds {_RESOLVED} kg/m³. "
        "Values near zero mean that gravity does not follow the picks.",
        figure,
    )

    figure, axes = style.panels(height=3.2)
    for model, part in scores.groupby("model", sort=False):
        seen = model == "crust1"
        axes.plot(
            part["block_deg"],
            part["rms_km"],
            "o--" if seen else "o-",
            label="CRUST1.0 (not withheld)" if seen else model,
        )
    axes.set(
        xlabel="size of the withheld blocks (°)", ylabel="RMS at cell medians (km)"
    )
    if axes.lines:
        figure.legend(loc="outside right center")
    yield (
        "cross_validation",
        "The misfit of each model to the picks in blocks that were withheld from it.",
        figure,
    )


def draw_fused(atlas: Atlas, moho: FusedMoho) -> style.Figures:
    """The fused Moho, its error and its weights."""
    figure = atlas.figure({"": moho.moho_depth}, "Moho depth below sea level (km)")
    yield (
        "fused",
        "The depth of the Moho in the model fused, which merges the combined Moho with published grids.",
        figure,
    )
    figure = atlas.figure(
        {"": moho.moho_sigma}, "standard deviation (km)", colours=style.SPREAD
    )
    yield (
        "fused_sigma",
        "The uncertainty of the fused Moho, without the noise of the picks.",
        figure,
    )
    figure = atlas.figure({"": moho.combined_weight}, "weight of the combined Moho")
    yield (
        "fused_weight",
        "The weight of the combined Moho within the fused one. The published grids have the rest.",
        figure,
    )
