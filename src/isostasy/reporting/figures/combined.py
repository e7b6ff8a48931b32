"""The combined Moho: its map, uncertainty, corrections, density contrast and validation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from isostasy.numerics import grids
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_RESOLVED = 150  # kg/m³ of standard deviation, below which the picks, not the prior, set the contrast


def draw(data: Any, settings: Mapping[str, Any]) -> style.Figures:
    """Four maps and the scores."""
    atlas, moho, picks = Atlas(data["relief"]["surface"], settings["region"]), data["combined"], data["picks"]
    yield (
        "moho",
        "The Moho from gravity and seismic picks.",
        atlas.figure({"": moho["moho_depth"]}, "Moho depth below sea level (km)"),
    )
    figure = atlas.figure({"": moho["moho_sigma"]}, "standard deviation (km)", colours=style.SPREAD)
    yield "sigma", "The uncertainty of that Moho, without the noise of the picks.", figure
    figure = atlas.figure(
        {"": moho["moho_depth"] - data["exact"]["moho_depth"]}, "combined minus gravity-only (km)", True
    )
    shown = picks[grids.inside(picks["lon"], picks["lat"], settings["region"])]
    figure.axes[0].plot(
        *atlas.project(shown["lon"], shown["lat"]),
        "k.",
        markersize=3 if len(shown) < 2000 else 0.5,
        markeredgewidth=0,
        rasterized=True,
    )
    yield "correction", "What the picks (dots) change.", figure
    value, sigma = (data["density_contrast"]["density_contrast"], data["density_contrast"]["density_contrast_sigma"])
    figure = atlas.figure({"": np.where(sigma < _RESOLVED, value, np.nan)}, "effective density contrast (kg/m³)")
    yield (
        "density_contrast",
        f"The density contrast from gravity and picks; grey where its sigma exceeds {_RESOLVED} kg/m³. "
        "Values near zero mean that gravity does not follow the picks.",
        figure,
    )

    figure, axes = style.panels(height=3.2)
    for model, part in data["cross_validation"].groupby("model", sort=False):
        seen = model == "crust1"
        axes.plot(
            part["block_deg"],
            part["rms_km"],
            "o--" if seen else "o-",
            label="CRUST1.0 (not withheld)" if seen else model,
        )
    axes.set(xlabel="size of the withheld blocks (°)", ylabel="RMS at cell medians (km)")
    if axes.lines:
        figure.legend(loc="outside right center")
    yield "cross_validation", "Misfit to the picks in withheld blocks.", figure
