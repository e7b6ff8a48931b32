"""The gravity-only Moho: its map, spread, convergence and ablation."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from isostasy.moho.results import ExactMoho
from isostasy.plots import style
from isostasy.plots.maps import Atlas


def draw(atlas: Atlas, moho: ExactMoho, ablation: pd.DataFrame, steps: pd.DataFrame) -> style.Figures:
    """Two maps and a diagnostic."""
    yield (
        "moho",
        "The Moho from gravity alone.",
        atlas.figure({"": moho.moho_depth}, "Moho depth below sea level (km)"),
    )
    caption = "Its spread over the uncertain scalars. Unmodelled density in the crust and mantle is not included."
    yield (
        "sigma",
        caption,
        atlas.figure({"": moho.moho_sigma}, "ensemble standard deviation (km)", colours=style.SPREAD),
    )

    figure, (left, right) = style.panels(1, 2, 3.5, width_ratios=(1.7, 1))
    rows = np.arange(len(ablation))
    for column, label in (("crust1_area_rms_km", "CRUST1.0, area"), ("crust2_plain_rms_km", "CRUST2.0, plain")):
        (points,) = left.plot(ablation[column], rows, "o", label=label)
        left.axvline(ablation[column].iloc[0], color=points.get_color(), linewidth=0.6)
    left.set_yticks(rows, ablation["case"])
    left.set(xlabel="RMS on withheld blocks (km)", ylim=(len(rows) - 0.5, -0.5))
    left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    right.semilogy(steps["iteration"], steps["rms_change_m"], "o-")
    right.set(xlabel="iteration", ylabel="RMS change (m)")
    right.xaxis.set_major_locator(MaxNLocator(integer=True))
    yield ("ablation", "What each ingredient buys (left), and the convergence of the inversion (right).", figure)
