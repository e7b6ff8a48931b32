"""Draw the Moho of the model ``exact``, its error, and what its ingredients are worth.

That model inverts gravity without picks. A few of its parameters are fitted to one
seismic reference. An *ablation* leaves one ingredient out, and fits the rest again. All
misfits of an ablation are measured in blocks that were *withheld* from the fit.
"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from isostasy.moho.results import ExactMoho
from isostasy.plots import style
from isostasy.plots.maps import Atlas

# The legend's entry for each column of misfits in the table of ablations.
_MISFIT_LABELS = {
    "crust1_area_rms_km": "against CRUST1.0, weighted by area",
    "crust2_plain_rms_km": "against CRUST2.0, unweighted",
    "picks_rms_km": "against the picks",
}

# The references against which the worth of gravity is drawn, and their legend's entry.
_GAIN_LABELS = {"crust1": "against CRUST1.0", "picks": "against the picks"}

# The bars of one geological setting fill this share of the room between two settings.
_BARS_WIDTH = 0.8


def draw(
    atlas: Atlas,
    moho: ExactMoho,
    ablation: pd.DataFrame,
    by_setting: pd.DataFrame,
    surface: pd.DataFrame,
    steps: pd.DataFrame,
) -> style.Figures:
    """Yield the name, the caption and the drawing of each figure.

    Parameters
    ----------
    ablation, by_setting
        The misfits of each ablation, as a whole and in each geological setting.
    surface
        The misfit for each density contrast and mean depth.
    steps
        The change of the Moho in each iteration of the inversion.
    """
    caption = (
        "The depth of the Moho in the model exact, which is made from gravity, "
        "relief and the mantle, without picks."
    )
    figure = atlas.figure({"": moho.moho_depth}, "Moho depth below sea level (km)")
    yield "moho", caption, figure

    caption = (
        "The error of the exact Moho. It is learnt from the misfit in blocks that were "
        "withheld from the fit."
    )
    label = "error of the Moho depth, one standard deviation (km)"
    figure = atlas.figure({"": moho.moho_sigma}, label, colours=style.SPREAD)
    yield "sigma", caption, figure

    caption = (
        "How far the exact Moho moves if each of its parameters varies by an assumed "
        "amount. This spread is computed apart from the error, and may exceed it."
    )
    label = "spread of the Moho depth, one standard deviation (km)"
    figure = atlas.figure({"": moho.moho_spread}, label, colours=style.SPREAD)
    yield "spread", caption, figure

    caption = (
        "The misfit of the exact Moho to the reference to which it is fitted, if the "
        "whole Earth had one density contrast. The star and the circle mark the "
        "model's two contrasts, of the continents and of the oceans, at its mean depth."
    )
    yield "surface", caption, misfit_surface_figure(surface, parameters=moho.scalars)

    scope = " Only the region is scored." if atlas.region else ""
    caption = (
        "The misfit of the exact Moho when one ingredient is left out and the rest is "
        "fitted again. The vertical lines mark the misfits of the whole model. The "
        f"last row is a rival: a linear regression on relief and geology.{scope}"
    )
    yield "ablation", caption, ablation_figure(ablation)

    caption = "The change of the exact Moho in each iteration of its inversion."
    yield "convergence", caption, convergence_figure(steps)

    caption = (
        "How much the observed gravity lowers the misfit of the exact Moho, in each "
        "geological setting. A bar below zero means that the model does better without "
        f"it.{scope}"
    )
    yield "gravity", caption, gravity_figure(by_setting)


def misfit_surface_figure(
    surface: pd.DataFrame, parameters: dict[str, float]
) -> Figure:
    """Plot the misfit over contrast and mean depth, and mark the fitted parameters.

    ``surface`` has the misfit ``rms_km`` for each ``density_contrast``, in kg/m³, and
    each ``mean_depth_km``.
    """
    rms = surface.pivot(
        index="mean_depth_km", columns="density_contrast", values="rms_km"
    )
    figure, axes = style.panels(height=3.6)
    mesh = axes.pcolormesh(
        rms.columns, rms.index, rms, cmap=style.SEQUENTIAL, shading="nearest"
    )

    # The circle is the smaller, so that both show if the two contrasts are the same.
    for crust_type, marker, size in (("continent", "*", 10), ("ocean", "o", 5)):
        axes.plot(
            parameters[f"{crust_type}_contrast"],
            parameters["mean_depth_km"],
            marker,
            color="white",
            markeredgecolor="black",
            markersize=size,
            label=f"{crust_type}s",
        )

    axes.set(
        xlabel="density contrast (kg/m³)",
        ylabel="global mean depth of the Moho (km)",
    )
    figure.colorbar(mesh, label="RMS misfit (km)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def ablation_figure(ablation: pd.DataFrame) -> Figure:
    """Plot the misfits of each ``case``, of which the first is the whole model."""
    figure, axes = style.panels(height=3.8)
    positions = np.arange(len(ablation))

    # A run without picks has no column for them.
    for column, misfits in ablation.filter(_MISFIT_LABELS).items():
        (dots,) = axes.plot(misfits, positions, "o", label=_MISFIT_LABELS[column])
        axes.axvline(misfits.iloc[0], color=dots.get_color(), linewidth=0.6)

    axes.set_yticks(positions, ablation["case"])
    axes.set_ylim(len(ablation) - 0.5, -0.5)
    axes.set_xlabel("RMS misfit in withheld blocks (km)")
    axes.grid(axis="y", color="0.92")
    axes.set_axisbelow(True)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def convergence_figure(steps: pd.DataFrame) -> Figure:
    """Plot the RMS change of the Moho, in m, in each iteration of the inversion."""
    figure, axes = style.panels(height=2.4)
    axes.semilogy(steps["iteration"], steps["rms_change_m"], "o-")
    axes.set(xlabel="iteration", ylabel="RMS change of the Moho (m)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def gravity_figure(by_setting: pd.DataFrame) -> Figure:
    """Plot by how much the observed gravity lowers the misfit in each setting."""
    gains = _gain_from_gravity(by_setting)
    figure, axes = style.panels(height=2.8)

    # The bars of the references stand side by side, centred on their setting.
    positions = np.arange(len(gains))
    bar_width = _BARS_WIDTH / max(len(gains.columns), 1)
    for index, (reference, gain) in enumerate(gains.items()):
        centres = positions + bar_width * (index + 0.5) - _BARS_WIDTH / 2
        axes.bar(centres, gain, bar_width, label=_GAIN_LABELS[reference])

    axes.axhline(0, color="0.3", linewidth=0.6)
    axes.set_xticks(positions, gains.index)
    axes.set(xlabel="geological setting", ylabel="fall of the RMS misfit (km)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _gain_from_gravity(by_setting: pd.DataFrame) -> pd.DataFrame:
    """Return the misfit without observed gravity less that with it, in km.

    ``by_setting`` has the misfit ``rms_km`` for each ``case``, ``reference`` and
    ``setting``. The result has a row for each setting. It has a column for CRUST1.0,
    and one for the picks if the run has any.
    """
    rms = by_setting.pivot_table(
        values="rms_km", index=["reference", "setting"], columns="case", sort=False
    )

    # A case that could not be solved has no misfits, and its gain is NaN.
    rms = rms.reindex(columns=["without observed gravity", "the whole model"])
    gain = rms["without observed gravity"] - rms["the whole model"]

    gains = gain.unstack("reference", sort=False)
    return gains.filter(_GAIN_LABELS)
