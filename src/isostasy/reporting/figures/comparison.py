"""Draw every Moho of a run against the references.

A *reference* is a seismic Moho: a CRUST model, another grid, or a table of *picks*,
which are depths at single points.
"""

from collections.abc import Collection, Mapping, Sequence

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

_CRUST_MODELS = {"crust1": "CRUST1.0", "crust2": "CRUST2.0"}

# From this number of cells on, large dots would merge into a blot.
_MANY_CELLS = 1000


def draw(
    atlas: Atlas,
    models: Mapping[str, Moho],
    references: Mapping[str, Reference],
    same_as_picks: Collection[str],
    correlations: pd.DataFrame,
) -> style.Figures:
    """Yield the name, the caption and the drawing of each figure.

    Each grid among the ``references`` has a figure ``misfit_<name>``, and each table of
    picks a figure ``against_<name>``. The reference ``picks`` holds the picks to which
    the run is fitted. ``same_as_picks`` names the references that repeat them, which
    have no figure. ``correlations`` has a row for each model, reference and degree.
    """
    depths = {name: moho.moho_depth for name, moho in models.items()}

    caption = (
        "The depth of the Moho in each model of this run, and in the two CRUST models."
    )
    yield "models", caption, models_figure(atlas, depths, references)

    for name, reference in references.items():
        title = _CRUST_MODELS.get(name, name)
        if not isinstance(reference, pd.DataFrame):
            caption = (
                f"Each Moho minus that of {title}. A positive value means that the "
                "model is the deeper."
            )
            figure = misfit_figure(atlas, depths, reference.moho_depth, title)
            yield f"misfit_{name}", caption, figure
        elif name == "picks" or name not in same_as_picks:
            caption = (
                f"Each Moho against the picks of '{title}'. A dot is the median of the "
                "picks in a 1° cell."
            )
            if name == "picks":
                caption += " The combined and fused models have seen them."
            figure = picks_figure(depths, reference, atlas.region)
            yield f"against_{name}", caption, figure

    caption = "Correlation of each Moho with the global references, by degree."
    yield "degree_correlation", caption, correlation_figure(correlations)


def models_figure(
    atlas: Atlas, depths: Mapping[str, Grid], references: Mapping[str, Reference]
) -> Figure:
    """Map the depths of each model and of the CRUST models, in km, on one scale."""
    panels = dict(depths)
    for name, title in _CRUST_MODELS.items():
        crust = references[name]
        if isinstance(crust, Crust):
            panels[title] = crust.moho_depth
    return atlas.figure(panels, "depth below sea level (km)")


def misfit_figure(
    atlas: Atlas, depths: Mapping[str, Grid], reference: Grid, title: str
) -> Figure:
    """Map each model's depths less a reference's, in km, on the cells of the scores."""
    reference = grids.to_rows(reference, scores.ROWS)
    misfits = {
        model: grids.to_rows(depth, scores.ROWS) - reference
        for model, depth in depths.items()
    }
    label = style.plain(f"model minus {title} (km)")
    return atlas.figure(misfits, label, diverging=True)


def picks_figure(
    depths: Mapping[str, Grid], picks: pd.DataFrame, region: Sequence[float] | None
) -> Figure:
    """Plot each model's depths against the median pick of each cell in a region."""
    cells = decluster.cell_medians(picks)
    cells = cells[grids.inside(cells["lon"], cells["lat"], region)]
    size = 3 if len(cells) < _MANY_CELLS else 1

    # The panels are square, with room for a title above and a label below.
    height = 0.75 + style.WIDTH / len(depths) * 0.85
    figure, panels = style.panels(1, len(depths), height, sharex=True, sharey=True)
    for axes, (name, depth) in zip(panels, depths.items(), strict=True):
        at_cells = grids.sample(depth, cells["lon"], cells["lat"])
        axes.plot(
            cells["depth_km"],
            at_cells,
            ".",
            markersize=size,
            alpha=0.5,
            rasterized=True,
        )
        axes.axline((30, 30), slope=1, color="0.3", linewidth=0.7)
        axes.set(title=name, xlabel="picks (km)", aspect="equal")

    # With one range on both axes, the line of equality is the diagonal.
    ends = [*panels[0].get_xlim(), *panels[0].get_ylim()]
    limits = (min(ends), max(ends))
    panels[0].set(ylabel="model (km)", xlim=limits, ylim=limits)
    return figure


def correlation_figure(correlations: pd.DataFrame) -> Figure:
    """Plot each model's correlation by degree, in a panel for each reference."""
    by_reference = correlations.groupby("reference", sort=False)
    figure, panels = style.panels(1, len(by_reference), height=3.3, sharey=True)
    for axes, (name, rows) in zip(panels, by_reference, strict=True):
        for model, curve in rows.groupby("model", sort=False):
            axes.plot(curve["degree"], curve["correlation"], label=model, linewidth=0.9)
        title = _CRUST_MODELS.get(name, name)
        axes.set(title=style.plain(title), xlabel="degree")
    panels[0].set_ylabel("correlation")
    panels[0].legend()
    return figure
