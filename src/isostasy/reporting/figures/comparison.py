"""Maps of every Moho and of its misfits, and correlation by degree."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.field.crust import Crust
from isostasy.moho.comparison import Reference
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.scoring import decluster, scores

_NAMES = {"crust1": "CRUST1.0", "crust2": "CRUST2.0"}


def _scatter(
    depths: Mapping[str, Grid], picks: pd.DataFrame, region: Sequence[float] | None
) -> Figure:
    cells = decluster.cell_medians(picks)
    cells = cells[grids.inside(cells["lon"], cells["lat"], region)]
    figure, panels = style.panels(
        1,
        len(depths),
        0.75 + style.WIDTH / len(depths) * 0.85,
        sharex=True,
        sharey=True,
    )
    for axes, (name, depth) in zip(panels, depths.items(), strict=True):
        model = grids.sample(depth, cells["lon"], cells["lat"])
        axes.plot(
            cells["depth_km"],
            model,
            ".",
            markersize=3 if len(cells) < 1000 else 1,
            alpha=0.5,
            rasterized=True,
        )
        axes.axline((30, 30), slope=1, color="0.3", linewidth=0.7)
        axes.set(title=name, xlabel="picks (km)", aspect="equal")
    limits = np.array([panels[0].get_xlim(), panels[0].get_ylim()])
    panels[0].set(
        ylabel="model (km)",
        xlim=(limits.min(), limits.max()),
        ylim=(limits.min(), limits.max()),
    )
    return figure


def draw(
    atlas: Atlas,
    models: Mapping[str, Moho],
    references: Mapping[str, Reference],
    same_as_picks: Collection[str],
    correlations: pd.DataFrame,
) -> style.Figures:
    """One figure of all models, one for each reference, and the correlations."""
    depths = {name: moho.moho_depth for name, moho in models.items()}
    crusts = {
        title: crust.moho_depth
        for name, title in _NAMES.items()
        if isinstance(crust := references[name], Crust)
    }
    yield (
        "models",
        "The depth of the Moho in each model of this run, and in the two CRUST models.",
        atlas.figure(depths | crusts, "depth below sea level (km)"),
    )
    for name, reference in references.items():
        title = _NAMES.get(name, name)
        if isinstance(reference, pd.DataFrame):
            if name == "picks" or name not in same_as_picks:
                caption = f"Each Moho against the picks of '{title}'. A dot is the median of the picks in a 1° cell."
                caption += (
                    " The combined and fused models have seen them."
                    if name == "picks"
                    else ""
                )
                yield (
                    f"against_{name}",
                    caption,
                    _scatter(depths, reference, atlas.region),
                )
            continue
        target = grids.to_rows(reference.moho_depth, scores.ROWS)
        misfits = {
            model: grids.to_rows(depth, scores.ROWS) - target
            for model, depth in depths.items()
        }
        yield (
            f"misfit_{name}",
            f"Each Moho minus that of {title}. A positive value means that the model is the deeper.",
            atlas.figure(misfits, style.plain(f"model minus {title} (km)"), True),
        )

    groups = correlations.groupby("reference", sort=False)
    figure, panels = style.panels(1, len(groups), 3.3, sharey=True)
    for axes, (name, part) in zip(panels, groups, strict=True):
        for model, curve in part.groupby("model", sort=False):
            axes.plot(curve["degree"], curve["correlation"], label=model, linewidth=0.9)
        axes.set(title=style.plain(_NAMES.get(name, name)), xlabel="degree")
    panels[0].set_ylabel("correlation")
    panels[0].legend()
    yield (
        "degree_correlation",
        "Correlation of each Moho with the global references, by degree.",
        figure,
    )
