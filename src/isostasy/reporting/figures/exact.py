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

_SIGMA_LABEL = "standard deviation (km)"

# The legend's entry for each column of misfits in the table of ablations.
_MISFIT_LABELS = {
    "crust1_area_rms_km": "CRUST1.0, area",
    "crust2_plain_rms_km": "CRUST2.0, plain",
    "picks_rms_km": "picks",
}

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
    figure = atlas.figure({"": moho.moho_sigma}, _SIGMA_LABEL, colours=style.SPREAD)
    yield "sigma", caption, figure

    caption = (
        "How far the exact Moho moves if each of its parameters varies by an assumed "
        "amount. This spread is found apart from the error, and in places it is the "
        "larger of the two."
    )
    figure = atlas.figure({"": moho.moho_spread}, _SIGMA_LABEL, colours=style.SPREAD)
    yield "spread", caption, figure

    caption = (
        "The misfit of the exact Moho if the whole Earth had one density contrast, for "
        "each contrast and mean depth. The star and the circle mark the model's own "
        "contrasts, of the continents and of the oceans."
    )
    yield "surface", caption, misfit_surface_figure(surface, parameters=moho.scalars)

    caption = (
        "The misfit of the exact Moho when one ingredient is left out and the rest is "
        "fitted again. The vertical lines mark the misfits of the whole model."
    )
    yield "ablation", caption, ablation_figure(ablation)

    caption = "The change of the exact Moho in each iteration of its inversion."
    yield "convergence", caption, convergence_figure(steps)

    caption = (
        "How much the observed gravity lowers the misfit of the exact Moho, in each "
        "geological setting. A bar below zero means that the model does better without "
        "it."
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
        ylabel="mean depth of the whole Earth's Moho (km)",
    )
    figure.colorbar(mesh, label="RMS against the reference of the fit (km)")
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
    axes.set(xlabel="RMS on withheld blocks (km)", ylim=(len(ablation) - 0.5, -0.5))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def convergence_figure(steps: pd.DataFrame) -> Figure:
    """Plot the RMS change of the Moho, in m, in each iteration of the inversion."""
    figure, axes = style.panels(height=2.4)
    axes.semilogy(steps["iteration"], steps["rms_change_m"], "o-")
    axes.set(xlabel="iteration", ylabel="RMS change (m)")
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
        axes.bar(centres, gain, bar_width, label=f"against {reference}")

    axes.axhline(0, color="0.3", linewidth=0.6)
    axes.set_xticks(positions, gains.index)
    axes.set_ylabel("RMS saved by gravity (km)")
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
    return gains.filter(["crust1", "picks"]).rename(columns={"crust1": "CRUST1.0"})
