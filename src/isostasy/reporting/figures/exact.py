"""The Moho without picks: its map and error, its fit, and what each ingredient buys."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from isostasy.moho.results import ExactMoho
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_SCORES = {
    "crust1_area_rms_km": "CRUST1.0, area",
    "crust2_plain_rms_km": "CRUST2.0, plain",
    "picks_rms_km": "picks",
}


def _ablation(ablation: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.8)
    rows = np.arange(len(ablation))
    for column in ablation.filter(_SCORES):
        (points,) = axes.plot(ablation[column], rows, "o", label=_SCORES[column])
        axes.axvline(ablation[column].iloc[0], color=points.get_color(), linewidth=0.6)
    axes.set_yticks(rows, ablation["case"])
    axes.set(xlabel="RMS on withheld blocks (km)", ylim=(len(rows) - 0.5, -0.5))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _convergence(steps: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=2.4)
    axes.semilogy(steps["iteration"], steps["rms_change_m"], "o-")
    axes.set(xlabel="iteration", ylabel="RMS change (m)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _gravity(by_setting: pd.DataFrame) -> Figure:
    """What the observed gravity changes, against CRUST1.0 and against the picks if there are any."""
    rms = by_setting.pivot_table("rms_km", ["reference", "setting"], "case", sort=False)
    gain = (
        rms.reindex(columns=["without observed gravity", "the whole model"]) @ [1, -1]
    ).unstack(0, sort=False)
    gain = gain.filter(["crust1", "picks"]).rename(columns={"crust1": "CRUST1.0"})
    figure, axes = style.panels(height=2.8)
    width = 0.8 / max(len(gain.columns), 1)
    for i, reference in enumerate(gain):
        axes.bar(
            np.arange(len(gain)) + width * (i + 0.5) - 0.4,
            gain[reference],
            width,
            label=f"against {reference}",
        )
    axes.axhline(0, color="0.3", linewidth=0.6)
    axes.set_xticks(range(len(gain)), gain.index)
    axes.set_ylabel("RMS saved by gravity (km)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _surface(surface: pd.DataFrame, parameters: dict[str, float]) -> Figure:
    rms = surface.pivot(
        index="mean_depth_km", columns="density_contrast", values="rms_km"
    )
    figure, axes = style.panels(height=3.6)
    mesh = axes.pcolormesh(
        rms.columns, rms.index, rms, cmap=style.SEQUENTIAL, shading="nearest"
    )
    for marker, name in (("*", "continent"), ("o", "ocean")):
        place = parameters[f"{name}_contrast"], parameters["mean_depth_km"]
        axes.plot(
            *place,
            marker,
            color="white",
            markeredgecolor="black",
            markersize=10 if marker == "*" else 5,
            label=f"{name}s",
        )
    axes.set(
        xlabel="density contrast (kg/m³)",
        ylabel="mean depth of the whole Earth's Moho (km)",
    )
    figure.colorbar(mesh, label="RMS against the reference of the fit (km)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def draw(
    atlas: Atlas,
    moho: ExactMoho,
    ablation: pd.DataFrame,
    by_setting: pd.DataFrame,
    surface: pd.DataFrame,
    steps: pd.DataFrame,
) -> style.Figures:
    """Maps and diagnostics."""
    caption = (
        "The depth of the Moho in the model exact, which is made from gravity, "
        "relief and the mantle, without picks."
    )
    yield (
        "moho",
        caption,
        atlas.figure({"": moho.moho_depth}, "Moho depth below sea level (km)"),
    )
    caption = "The error of the exact Moho. It is learnt from the misfit in blocks that were withheld from the fit."
    yield (
        "sigma",
        caption,
        atlas.figure(
            {"": moho.moho_sigma}, "standard deviation (km)", colours=style.SPREAD
        ),
    )
    caption = (
        "How far the exact Moho moves if each of its parameters varies by an assumed amount. This spread is found "
        "apart from the error, and in places it is the larger of the two."
    )
    yield (
        "spread",
        caption,
        atlas.figure(
            {"": moho.moho_spread}, "standard deviation (km)", colours=style.SPREAD
        ),
    )
    caption = (
        "The misfit of the exact Moho if the whole Earth had one density contrast, for each contrast and mean depth. "
        "The star and the circle mark the model's own contrasts, of the continents and of the oceans."
    )
    yield "surface", caption, _surface(surface, moho.scalars)
    caption = (
        "The misfit of the exact Moho when one ingredient is left out and the rest is fitted again. "
        "The vertical lines mark the misfits of the whole model."
    )
    yield "ablation", caption, _ablation(ablation)
    yield (
        "convergence",
        "The change of the exact Moho in each iteration of its inversion.",
        _convergence(steps),
    )
    caption = (
        "How much the observed gravity lowers the misfit of the exact Moho, in each geological setting. "
        "A bar below zero means that the model does better without it."
    )
    yield "gravity", caption, _gravity(by_setting)
