"""Draw Figures 1 to 8 of Rummel et al. (1988), and one figure that goes beyond them.

The curves and maps are computed in `experiments`, which gives their equations. Most
figures show two results. One comes from the inputs of this run, and the other from the
*inputs of the period*, which are the nearest that we have to the paper's data. Values
that the paper prints in a table are drawn as open circles.

The five models, which `models` describes, are "fixed D" (Airy's root at one depth D),
"criterion I" to "criterion III" (Airy's root at a depth that is chosen for each degree
to suit the observed potential), and "Vening Meinesz" (a smoothed root at one depth).

A *response* is the gravity anomaly for each metre of height, at one degree. The height
is that of equivalent rock, in which the sea is condensed to the density of the crust.

Several functions take these arguments:

curves, period_curves
    The table ``"rummel_curves"``, for the inputs of this run and for those of the
    period. It has a row for each ``degree`` from 2 up. For each model by name, and for
    "observed", it has the dimensionless degree variance ``power <name>``, and the
    responses ``free-air <name>`` and ``bouguer <name>`` in mGal/m.
published
    The printed values, as `read_published` returns them. Each has a row of its own,
    with its place in ``table``, ``row`` and ``column``, and the number in
    ``published``. All four are text.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isostasy.body import EARTH
from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.papers.rummel.experiments import FIGURE_1_LMAX, RummelMaps
from isostasy.papers.rummel.models import DEPTH_COLUMNS, PAPER_LMAX
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_CARIBBEAN = (-90, -55, -15, 25)
"""The west, east, south and north edges of Figures 5 and 6, in degrees."""

_MEAN_GRAVITY_MGAL = 9.82e5
"""The Earth's mean gravity γ = GM/R², rounded, which eq. 58 needs."""

_WAVELENGTH_TICKS_KM = (200, 500, 1000, 2000, 5000, 10000)

_MODELS = ("fixed D", "criterion I", "criterion II", "criterion III", "Vening Meinesz")

# Matplotlib reads a number in a string as a grey, from 0 (black) to 1 (white).
_DARK_GREY = "0.3"
_LIGHT_GREY = "0.55"

# The models take the first five colours of the palette.
_COLOURS = {
    **dict(zip(_MODELS, style.COLOURS, strict=False)),
    "observed": "black",
    "topography": _LIGHT_GREY,
}

_THIN_LINE = 0.9
"""The width, in points, of curves that lie close together."""

_PERIOD_LINE: dict[str, Any] = {"linestyle": ":", "linewidth": _THIN_LINE}


def draw(
    tables: Tables,
    period: Tables,
    maps: RummelMaps,
    depths: pd.DataFrame,
    admittance: pd.DataFrame,
    published: pd.DataFrame,
    surface: Grid,
) -> style.Figures:
    """Yield the file name, the caption and the drawing of each figure in turn.

    Parameters
    ----------
    tables, period
        The paper's tables, for the inputs of this run and for those of the period.
    maps
        The anomalies of Figures 5 and 6.
    depths
        This run's depths of compensation, from `vening_meinesz.depths_by_degree`.
    admittance
        The anomaly for each metre of height on the continents and in the oceans, from
        `admittance.response_by_region`.
    published
        The printed values, as `read_published` returns them.
    surface
        The heights of the land and the sea floor, in m, which give the coastlines.
    """
    curves = tables["rummel_curves"].frame
    period_curves = period["rummel_curves"].frame

    caption = (
        "Figure 1. The second and third terms of the series for the potential of "
        "compensated relief, for an extreme and a typical height."
    )
    yield "figure_1", caption, figure_1(tables["rummel_series_terms"].frame)

    caption = (
        "Figure 2. Spectra of the observed field and of the topography, bare and "
        "compensated at a fixed depth D."
    )
    yield "figure_2", caption, figure_2(curves, period_curves, published)

    caption = (
        "Figure 3. Depth of compensation by degree. Where no depth meets a criterion, "
        "its curve falls to 0 km or leaves the top of the frame, as do depths beyond "
        "160 km. The curve of Vening Meinesz is the depth of an Airy root with the "
        "same potential."
    )
    yield "figure_3", caption, figure_3(depths, period["depths"].frame, published)

    caption = (
        "Figure 4. Spectra of the observed field, the criterion III model and the "
        "Vening Meinesz model."
    )
    yield "figure_4", caption, figure_4(curves, period_curves, published)

    caption = (
        "Figures 5 and 6. Anomalies of the Caribbean and northern South America, from "
        "degree 30 up. A run that stops below degree 60 shows the upper half of its "
        "degrees."
    )
    yield "figures_5_and_6", caption, figures_5_and_6(maps, surface)

    caption = (
        "Figure 7. The free-air anomaly for each metre of height, in the five models "
        "and in the data. The models are those of this run."
    )
    yield "figure_7", caption, figure_7(curves, period_curves)

    caption = (
        "Figure 8. The Bouguer anomaly for each metre of height, in the five models "
        "and in the data. The models are those of this run."
    )
    yield "figure_8", caption, figure_8(curves, period_curves)

    caption = (
        "How the free-air anomaly follows the height, for continents and oceans apart. "
        "The paper has no such figure."
    )
    yield "localised_response", caption, localised_response(admittance, curves)


def figure_1(series_terms: pd.DataFrame) -> Figure:
    """Draw Figure 1: the second and third terms of eq. 20, in percent of the first.

    Eq. 20 expands the potential of a column of height h and its root in powers of h/R.
    ``series_terms`` is the table of `experiments.figure_1_curves`. Beside ``degree``,
    it has a column for each curve, whose heading is the curve's label.
    """
    figure, axes = style.panels()
    for column in series_terms.columns.drop("degree"):
        axes.plot(series_terms["degree"], series_terms[column], label=column)
    axes.set(
        xlabel="degree",
        ylabel="size relative to the first term (%)",
        xlim=(0, FIGURE_1_LMAX),
        ylim=(0, None),
    )
    axes.legend()
    return figure


def figure_2(
    curves: pd.DataFrame, period_curves: pd.DataFrame, published: pd.DataFrame
) -> Figure:
    """Draw Figure 2: how far compensation lowers the power of the topography.

    The curves are the dimensionless degree variances (eq. 26) of the observed
    potential, the bare topography (eq. 25a) and the model "fixed D" (eq. 24).
    """
    names = ["observed", "topography", "fixed D"]
    return _draw_spectra(names, curves, period_curves, published)


def figure_3(
    depths: pd.DataFrame, period_depths: pd.DataFrame, published: pd.DataFrame
) -> Figure:
    """Draw Figure 3: the depth of compensation at each degree, in km.

    Three curves are those of criteria I, II and III (eqs. 29, 37 and 42). The fourth is
    the depth at which Airy's root has, to first order, the same potential at that
    degree as the smoothed root of Vening Meinesz (section 7).

    The upper panel is for the inputs of the period, and the lower for this run. Both
    show the paper's Table 2 as circles. ``depths`` and ``period_depths`` come from
    `vening_meinesz.depths_by_degree`.
    """
    figure, (upper, lower) = style.panels(rows=2, columns=1, height=6, sharex=True)
    _plot_depths(upper, period_depths, published, title="inputs of the period")
    _plot_depths(lower, depths, published, title="this run")
    lower.set_xlabel("degree")
    upper.legend(ncols=3)
    return figure


def figure_4(
    curves: pd.DataFrame, period_curves: pd.DataFrame, published: pd.DataFrame
) -> Figure:
    """Draw Figure 4: the observed power, and two models fitted to the observed field.

    The curves are the dimensionless degree variances (eq. 26) of the observed
    potential, the model of criterion III (eq. 42) and Vening Meinesz's (section 7).
    """
    names = ["observed", "criterion III", "Vening Meinesz"]
    return _draw_spectra(names, curves, period_curves, published)


def figures_5_and_6(maps: RummelMaps, surface: Grid) -> Figure:
    """Draw Figures 5 and 6: gravity anomalies around the Caribbean, in mGal.

    Figure 5 is the observed field, and Figure 6 the Vening Meinesz model, both from
    degree 30 up, or from lmax/2 in a run that stops below degree 60. The heights of
    ``surface`` give the coastlines.
    """
    panels = {
        "Figure 5: observed": maps.observed,
        "Figure 6: Vening Meinesz model": maps.vening_meinesz,
    }
    atlas = Atlas(surface, _CARIBBEAN)
    return atlas.figure(panels, "gravity anomaly (mGal)", diverging=True)


def figure_7(curves: pd.DataFrame, period_curves: pd.DataFrame) -> Figure:
    """Draw Figure 7: the free-air response Zₙ of the whole Earth, in mGal/m.

    The paper also calls Zₙ the oceanic response. The lines are the five models
    (eq. 65), and the points the data (eq. 63).
    """
    ylabel = "free-air response (mGal/m)"
    return _draw_responses("free-air", curves, period_curves, ylabel=ylabel)


def figure_8(curves: pd.DataFrame, period_curves: pd.DataFrame) -> Figure:
    """Draw Figure 8: the Bouguer response Qₙ of the whole Earth, in mGal/m.

    The paper also calls Qₙ the continental response. The lines are the five models
    (eq. 66), and the points the data (eq. 64). We leave out the values from regional
    studies that the paper plots.
    """
    ylabel = "Bouguer response (mGal/m)"
    return _draw_responses("bouguer", curves, period_curves, ylabel=ylabel)


def localised_response(admittance: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """Draw the free-air response of the continents and of the oceans, in mGal/m.

    The left panel sets them beside the model "fixed D" of Figure 7. The right one shows
    the correlation of the anomaly with the height. The paper has no such figure.
    ``admittance`` has a row for each ``region``, continents or oceans, and ``degree``.
    """
    figure, (left, right) = style.panels(rows=1, columns=2, height=3.3)

    # Both panels take their colours in the same order, so one legend serves both.
    for region, response in admittance.groupby("region"):
        left.plot(response["degree"], response["free_air_mgal_per_m"], label=region)
        right.plot(response["degree"], response["correlation"])
    left.plot(
        curves["degree"],
        curves["free-air fixed D"],
        "--",
        color=_DARK_GREY,
        label="Airy, fixed D",
    )
    left.set(xlabel="degree", ylabel="free-air response (mGal/m)")
    right.set(xlabel="degree", ylabel="correlation with rock height", ylim=(0, 1))
    left.legend()
    return figure


def _draw_spectra(
    names: list[str],
    curves: pd.DataFrame,
    period_curves: pd.DataFrame,
    published: pd.DataFrame,
) -> Figure:
    """Draw the degree variances of the named potentials, for Figure 2 or 4."""
    figure, axes = style.panels()
    for name in names:
        column = f"power {name}"
        colour = _COLOURS[name]
        axes.semilogy(curves["degree"], curves[column], color=colour, label=name)
        axes.semilogy(
            period_curves["degree"], period_curves[column], color=colour, **_PERIOD_LINE
        )

        # Table 5 prints variances of the anomaly, in mGal². By eq. 58 they are
        # γ² (n − 1)² times those of the potential. The table omits the bare topography.
        n, anomaly_variance = _printed_column(published, "rummel_table_5", name)
        potential_variance = anomaly_variance / (_MEAN_GRAVITY_MGAL * (n - 1)) ** 2
        axes.plot(n, potential_variance, color=colour, **style.PUBLISHED)

    # Two plots without data add the dotted line and the circle to the legend.
    axes.plot([], [], color=_DARK_GREY, label="inputs of the period", **_PERIOD_LINE)
    label = "published (from Table 5)"
    axes.plot([], [], color=_DARK_GREY, label=label, **style.PUBLISHED)

    # Two spare degrees keep the last circles clear of the frame.
    axes.set(
        xlabel="degree",
        ylabel="potential degree variance (dimensionless)",
        xlim=(0, curves["degree"].max() + 2),
    )
    axes.legend()
    return figure


def _plot_depths(
    axes: Axes, depths: pd.DataFrame, published: pd.DataFrame, *, title: str
) -> None:
    """Plot one panel of Figure 3: computed depths as lines, and Table 2 as circles.

    ``depths`` has a row for each ``degree``, with depths in km in the `DEPTH_COLUMNS`.
    """
    # A run may reach higher degrees than the paper's figure shows.
    depths = depths[depths["degree"] <= PAPER_LMAX]
    for name, column in DEPTH_COLUMNS.items():
        colour = _COLOURS[name]
        axes.plot(
            depths["degree"],
            depths[column],
            color=colour,
            label=name,
            linewidth=_THIN_LINE,
        )
        n, printed_depths = _printed_column(published, "rummel_table_2", name)
        axes.plot(n, printed_depths, color=colour, **style.PUBLISHED)

    # A plot without data adds the circle to the legend.
    axes.plot([], [], color=_DARK_GREY, label="published (Table 2)", **style.PUBLISHED)

    # The axes hold all of Table 2, from 0 to 144 km, with a margin for its circles.
    # A computed depth beyond that range leaves the frame.
    axes.set(
        title=title,
        ylabel="depth of compensation (km)",
        ylim=(-3, 160),
        xlim=(0, depths["degree"].max() + 2),
    )


def _draw_responses(
    anomaly: str, curves: pd.DataFrame, period_curves: pd.DataFrame, *, ylabel: str
) -> Figure:
    """Draw the responses of the models and of the data, for Figure 7 or 8.

    ``anomaly`` is ``"free-air"`` or ``"bouguer"``, as in the headings of the curves.
    """
    figure, axes = style.panels()
    wavelength = _wavelength_km(curves["degree"])
    for name in _MODELS:
        axes.plot(
            wavelength,
            curves[f"{anomaly} {name}"],
            color=_COLOURS[name],
            label=name,
            linewidth=_THIN_LINE,
        )
    axes.plot(
        wavelength,
        curves[f"{anomaly} observed"],
        ".",
        color="black",
        markersize=3,
        label="data of this run",
    )
    axes.plot(
        _wavelength_km(period_curves["degree"]),
        period_curves[f"{anomaly} observed"],
        "+",
        color=_LIGHT_GREY,
        markersize=3,
        label="data of the period",
    )

    # Label the logarithmic axis with plain numbers in place of powers of ten.
    axes.set(xscale="log", xlabel="wavelength (km)", ylabel=ylabel)
    tick_labels = [str(tick) for tick in _WAVELENGTH_TICKS_KM]
    axes.set_xticks(_WAVELENGTH_TICKS_KM, tick_labels)
    axes.minorticks_off()
    axes.legend()
    return figure


def _wavelength_km(degree: pd.Series) -> pd.Series:
    """Return the wavelength 2πR/(n + ½) of each degree n on the Earth, in km."""
    return 2 * np.pi * EARTH.radius / KM / (degree + 0.5)


def _printed_column(
    published: pd.DataFrame, table: str, column: str
) -> tuple[pd.Series, pd.Series]:
    """Return the degrees and the values of one column of a table in the paper.

    Rows for a range of degrees are left out. Both results are empty if the table has no
    such column.
    """
    in_column = (published["table"] == table) & (published["column"] == column)
    is_single_degree = published["row"].str.isdigit()
    cells = published[in_column & is_single_degree]
    return cells["row"].astype(int), cells["published"].astype(float)
