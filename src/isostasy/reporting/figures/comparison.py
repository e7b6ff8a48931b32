"""Draw every Moho of a run against the references.

A *reference* is a seismic Moho: a CRUST model, another grid, or a table of *picks*,
which are depths at single points.
"""

import math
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
from isostasy.reporting.figures import titles
from isostasy.scoring import decluster, scores

# From this number of cells on, large dots would merge into a blot.
_MANY_CELLS = 1000

# Up to this many panels fit side by side with their titles. More are set in two rows.
_MOST_PANELS_ABREAST = 4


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
    depths = {titles.of_model(name): moho.moho_depth for name, moho in models.items()}

    caption = (
        "The depth of the Moho in each model of this run, and in the two CRUST models. "
        f"{titles.VMM_SPELT_OUT}"
    )
    yield "models", caption, models_figure(atlas, depths, references)

    for name, reference in references.items():
        title = titles.of_reference(name)
        warning = _warn_of_dependence(models, name)
        if not isinstance(reference, pd.DataFrame):
            caption = (
                f"Each Moho minus that of {title}. A positive value means that the "
                f"model is the deeper.{warning}"
            )
            figure = misfit_figure(atlas, depths, reference.moho_depth, title)
            yield f"misfit_{name}", caption, figure
        elif name == "picks" or name not in same_as_picks:
            source = "this run" if name == "picks" else f"'{title}'"
            caption = (
                f"Each Moho against the picks of {source}. A dot is the median of the "
                f"picks in a 1° cell, and on the line the two are equal.{warning}"
            )
            figure = picks_figure(depths, reference, atlas.region)
            yield f"against_{name}", caption, figure

    caption = (
        "The correlation of each Moho with each global reference, by degree. It is "
        "taken over the whole Earth, and favours a model that draws on the reference."
    )
    yield "degree_correlation", caption, correlation_figure(correlations)


def _warn_of_dependence(models: Mapping[str, Moho], reference: str) -> str:
    """Return a sentence, after a space, on the models that have used a reference."""
    dependent = [
        titles.of_model(name) for name, moho in models.items() if reference in moho.used
    ]
    if not dependent:
        return ""
    names = ", ".join(dependent)
    return f" It is no independent test of the models that draw on its data: {names}."


def models_figure(
    atlas: Atlas, depths: Mapping[str, Grid], references: Mapping[str, Reference]
) -> Figure:
    """Map the depths of each model and of the CRUST models, in km, on one scale."""
    panels = dict(depths)
    for name in ("crust1", "crust2"):
        crust = references[name]
        if isinstance(crust, Crust):
            panels[titles.of_reference(name)] = crust.moho_depth
    return atlas.figure(panels, "Moho depth below sea level (km)")


def misfit_figure(
    atlas: Atlas, depths: Mapping[str, Grid], reference: Grid, title: str
) -> Figure:
    """Map each model's depths less a reference's, in km, on the cells of the scores."""
    reference = grids.to_rows(reference, scores.ROWS)
    misfits = {
        model: grids.to_rows(depth, scores.ROWS) - reference
        for model, depth in depths.items()
    }
    label = style.plain(f"Moho depth, model minus {title} (km)")
    return atlas.figure(misfits, label, diverging=True)


def picks_figure(
    depths: Mapping[str, Grid], picks: pd.DataFrame, region: Sequence[float] | None
) -> Figure:
    """Plot each model's depths against the median pick of each cell in a region."""
    cells = decluster.cell_medians(picks)
    cells = cells[grids.inside(cells["lon"], cells["lat"], region)]
    size = 3 if len(cells) < _MANY_CELLS else 1

    # The panels are square, with room for a title above each and one label below all.
    rows = math.ceil(len(depths) / _MOST_PANELS_ABREAST)
    columns = math.ceil(len(depths) / rows)
    height = rows * (0.85 * style.WIDTH / columns + 0.4) + 0.45
    figure, panels = style.panels(
        rows, columns, height, sharex=True, sharey=True, squeeze=False
    )
    for unused in panels.flat[len(depths) :]:
        unused.set_axis_off()

    for axes, (title, depth) in zip(panels.flat, depths.items(), strict=False):
        at_cells = grids.sample(depth, cells["lon"], cells["lat"])
        axes.plot(
            cells["depth_km"],
            at_cells,
            ".",
            markersize=size,
            alpha=0.5,
            rasterized=True,
        )
        # The point that fixes the line is always in view, so it is a usual depth.
        axes.axline((30, 30), slope=1, color="0.3", linewidth=0.7)
        axes.set(title=title, aspect="equal")

    # With one range on both axes, the line of equality is the diagonal.
    first = panels[0, 0]
    ends = [*first.get_xlim(), *first.get_ylim()]
    first.set(xlim=(min(ends), max(ends)), ylim=(min(ends), max(ends)))

    figure.supxlabel("Moho depth of the picks (km)", fontsize="medium")
    figure.supylabel("Moho depth of the model (km)", fontsize="medium")
    if cells.empty:
        figure.suptitle("None of these picks lies in the region")
    return figure


def correlation_figure(correlations: pd.DataFrame) -> Figure:
    """Plot each model's correlation by degree, in a panel for each reference."""
    by_reference = correlations.groupby("reference", sort=False)
    figure, panels = style.panels(1, len(by_reference), height=3.3, sharey=True)
    for axes, (name, rows) in zip(panels, by_reference, strict=True):
        for model, curve in rows.groupby("model", sort=False):
            # The two VMM models may agree so well that one would hide the other.
            axes.plot(
                curve["degree"],
                curve["correlation"],
                linestyle=":" if model == "vmm_anomaly" else "-",
                linewidth=0.9,
                label=titles.of_model(model),
            )
        axes.set(title=style.plain(titles.of_reference(name)), xlabel="degree")
    panels[0].set_ylabel("correlation of the Moho depths")

    curves = panels[0].lines
    figure.legend(handles=curves, loc="outside lower center", ncols=len(curves))
    return figure
