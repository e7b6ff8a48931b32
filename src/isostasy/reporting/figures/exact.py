"""The Moho without picks: its map and error, its fit, and what each ingredient buys."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from isostasy.moho.results import ExactMoho
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_SCORES = {"crust1_area_rms_km": "CRUST1.0, area", "crust2_plain_rms_km": "CRUST2.0, plain", "picks_rms_km": "picks"}


def _ablation(ablation: pd.DataFrame, steps: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(1, 2, 3.8, width_ratios=(1.9, 1))
    rows = np.arange(len(ablation))
    for column in ablation.filter(_SCORES):
        (points,) = left.plot(ablation[column], rows, "o", label=_SCORES[column])
        left.axvline(ablation[column].iloc[0], color=points.get_color(), linewidth=0.6)
    left.set_yticks(rows, ablation["case"])
    left.set(xlabel="RMS on withheld blocks (km)", ylim=(len(rows) - 0.5, -0.5))
    figure.legend(loc="outside upper center", ncols=3)
    right.semilogy(steps["iteration"], steps["rms_change_m"], "o-")
    right.set(xlabel="iteration", ylabel="RMS change (m)")
    right.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _gravity(by_setting: pd.DataFrame) -> Figure:
    """What the observed gravity changes, against CRUST1.0 and against the picks if there are any."""
    rms = by_setting.pivot_table("rms_km", ["reference", "setting"], "case", sort=False)
    gain = (rms.reindex(columns=["without observed gravity", "the whole model"]) @ [1, -1]).unstack(0, sort=False)
    gain = gain.filter(["crust1", "picks"]).rename(columns={"crust1": "CRUST1.0"})
    figure, axes = style.panels(height=2.8)
    width = 0.8 / max(len(gain.columns), 1)
    for i, reference in enumerate(gain):
        axes.bar(np.arange(len(gain)) + width * (i + 0.5) - 0.4, gain[reference], width, label=f"against {reference}")
    axes.axhline(0, color="0.3", linewidth=0.6)
    axes.set_xticks(range(len(gain)), gain.index)
    axes.set_ylabel("RMS saved by gravity (km)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _surface(surface: pd.DataFrame, scalars: dict[str, float]) -> Figure:
    rms = surface.pivot(index="mean_depth_km", columns="density_contrast", values="rms_km")
    figure, axes = style.panels(height=3.6)
    mesh = axes.pcolormesh(rms.columns, rms.index, rms, cmap=style.SEQUENTIAL, shading="nearest")
    for marker, name in (("*", "continent"), ("o", "ocean")):
        place = scalars[f"{name}_contrast"], scalars["mean_depth_km"]
        axes.plot(
            *place,
            marker,
            color="white",
            markeredgecolor="black",
            markersize=10 if marker == "*" else 5,
            label=f"{name}s",
        )
    axes.set(xlabel="density contrast (kg/m³)", ylabel="mean depth of the whole Earth's Moho (km)")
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
    yield "moho", "The Moho without picks.", atlas.figure({"": moho.moho_depth}, "Moho depth below sea level (km)")
    errors = {"whole error": moho.moho_sigma, "spread over the scalars": moho.moho_spread}
    caption = (
        "The error of the Moho without picks, learnt from its misfit, and its spread if each scalar varies by an "
        "assumed amount. The spread is no part of the error. It is found separately, and in places it is the larger."
    )
    yield "sigma", caption, atlas.figure(errors, "standard deviation (km)", colours=style.SPREAD)
    caption = "The misfit over one contrast and the mean depth, with the other scalars held. The marks are the model's."
    yield "surface", caption, _surface(surface, moho.scalars)
    caption = "What each ingredient buys (left), and the convergence of the inversion (right)."
    yield "ablation", caption, _ablation(ablation, steps)
    yield "gravity", "What the observed gravity buys in each setting. Below zero it does harm.", _gravity(by_setting)
