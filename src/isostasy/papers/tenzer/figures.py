"""Draw Figures 1 to 9 of Tenzer and Bagherbandi (2012), and a scan of the contrast.

The grids are computed in `experiments`, which gives their equations. A *correction* is
added to the observed gravity disturbance, to remove the attraction of some masses. The
corrections are mapped in the colours `style.SPREAD`, which run from pale at the lowest
value to dark at the highest. An `Atlas` draws one panel for each title and grid that it
is given, and the title "" leaves a single panel untitled.

The *scan* is the misfit of the computed Moho to CRUST2.0 over a range of density
contrasts. It is drawn for this run's inputs, and for the *inputs of the period*: the
data sets that come nearest to those that the paper used.

The paper also computes a Moho from gravity anomalies. It does not say whether they
replace the disturbances in the *observed field only*, or in the *corrections too*.
Figure 9 and the scan show both of these *readings*.
"""

import pandas as pd
from matplotlib.figure import Figure

from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Grid
from isostasy.papers.tenzer.experiments import TenzerMaps
from isostasy.plots import scales, style
from isostasy.plots.maps import Atlas

_DARK_GREY = "0.3"

_SCAN_LABELS = {
    "vmm": "disturbances",
    "vmm_anomaly": "anomalies, observed field only",
    "vmm_anomaly_throughout": "anomalies, corrections too",
}
"""The legend's entry for each column of `experiments.misfit_by_contrast`.

Each column is for a Vening Meinesz-Moritz (``vmm``) Moho from one kind of gravity.
"""

_CROSS_SPACING = 4
"""The scan of the period has a cross at every fourth contrast, to avoid clutter."""


def draw(
    tables: Tables,
    period: Tables,
    maps: TenzerMaps,
    published: pd.DataFrame,
    surface: Grid,
) -> style.Figures:
    """Yield the file name, the caption and the drawing of each figure in turn.

    Parameters
    ----------
    tables, period
        The tables of `experiments.run`, for the inputs of this run and for those of the
        period.
    maps
        The grids of Figures 1 to 9.
    published
        The printed values, as `read_published` returns them.
    surface
        The heights of the land and the sea floor, in m, which give the coastlines.
    """
    atlas = Atlas(surface)

    caption = "Figure 1. The observed gravity disturbance."
    yield "figure_1", caption, figure_1(atlas, maps)

    caption = (
        "Figure 2. The correction that removes the attraction of the land above sea "
        "level."
    )
    yield "figure_2", caption, figure_2(atlas, maps)

    caption = "Figure 3. The correction that fills the oceans with crust."
    yield "figure_3", caption, figure_3(atlas, maps)

    caption = "Figure 4. The correction that turns the ice into crust."
    yield "figure_4", caption, figure_4(atlas, maps)

    caption = (
        "Figure 5. The corrections that turn the soft and the hard sediments into "
        "crust."
    )
    yield "figure_5", caption, figure_5(atlas, maps)

    caption = (
        "Figure 6. The refined disturbance: the observed one plus all corrections."
    )
    yield "figure_6", caption, figure_6(atlas, maps)

    caption = "Figure 7. The Vening Meinesz-Moritz Moho from the refined disturbance."
    yield "figure_7", caption, figure_7(atlas, maps)

    caption = "Figure 8. Gravity disturbance minus gravity anomaly."
    yield "figure_8", caption, figure_8(atlas, maps)

    caption = (
        "Figure 9. The Moho from disturbances minus that from anomalies. The paper "
        "does not say whether its corrections are anomalies too, so both readings are "
        "shown, each on its own scale."
    )
    yield "figure_9", caption, figure_9(atlas, maps)

    caption = (
        "The misfit of the Moho to CRUST2.0 for each density contrast. The paper does "
        "not state its own, so its two misfits are drawn as level lines."
    )
    scan = tables["tenzer_scan"].frame
    period_scan = period["tenzer_scan"].frame
    yield "contrast_scan", caption, contrast_scan(scan, period_scan, published)


def figure_1(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 1: the observed gravity disturbance δg (eq. 1), in mGal."""
    label = "gravity disturbance (mGal)"
    return atlas.figure({"": maps.disturbance}, label, diverging=True)


def figure_2(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 2: the topographic correction (eqs. 2 to 7), in mGal.

    It removes the land above sea level. Unlike the other corrections it is mostly
    negative, so its colours are reversed to keep it pale near zero.
    """
    colours = style.SPREAD.reversed()
    label = "topographic correction (mGal)"
    return atlas.figure({"": maps.topography}, label, colours=colours)


def figure_3(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 3: the bathymetric stripping correction (eqs. 2 to 9), in mGal.

    It is the attraction of the oceans, at the density of crust less that of seawater.
    """
    label = "bathymetric stripping correction (mGal)"
    return atlas.figure({"": maps.bathymetry}, label, colours=style.SPREAD)


def figure_4(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 4: the ice stripping correction (eqs. 2 to 9), in mGal.

    It is the attraction of the ice, at the density of crust less that of ice. The
    paper's values are about half of ours, as if it had used the density of ice in place
    of that difference: see `experiments.ice_correction_as_density`.
    """
    label = "ice stripping correction (mGal)"
    return atlas.figure({"": maps.ice}, label, colours=style.SPREAD)


def figure_5(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 5: the sediment stripping corrections (eqs. 2 to 9), in mGal.

    They are the attractions of the soft and of the hard sediments, at the density of
    crust less that of the sediment.
    """
    panels = {"(a) soft": maps.soft_sediments, "(b) hard": maps.hard_sediments}
    label = "sediment stripping correction (mGal)"
    return atlas.figure(panels, label, colours=style.SPREAD)


def figure_6(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 6: the refined gravity disturbance (section 2), in mGal.

    It is the sum of Figures 1 to 5, and the δg^cs of eq. 10.
    """
    label = "refined gravity disturbance (mGal)"
    return atlas.figure({"": maps.refined}, label, diverging=True)


def figure_7(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 7: the depth of the Moho from disturbances (eqs. 14 to 17), in km."""
    return atlas.figure({"": maps.moho}, "Moho depth below sea level (km)")


def figure_8(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 8: the observed gravity disturbance minus the anomaly, in mGal.

    The disturbance multiplies degree n of the potential by n + 1, and the anomaly by
    n − 1. The difference has the factor 2 at every degree, so its map looks like the
    geoid.
    """
    panels = {"": maps.disturbance_minus_anomaly}
    label = "gravity disturbance minus anomaly (mGal)"
    return atlas.figure(panels, label, diverging=True)


def figure_9(atlas: Atlas, maps: TenzerMaps) -> Figure:
    """Draw Figure 9: the Moho from disturbances minus that from anomalies, in km.

    Each reading of the anomalies has a panel. It also has its own scale, since one
    difference is many times the other. The paper's caption gives the unit as m, but its
    text has km.
    """
    readings = {
        "anomalies in the observed field only": maps.minus_observed_only,
        "anomalies in the corrections too": maps.minus_throughout,
    }
    figure, panels = style.panels(1, 2, height=2.7)
    for axes, (title, difference) in zip(panels, readings.items(), strict=True):
        scale = atlas.scale([difference], diverging=True)
        image = atlas.paint(axes, difference, style.DIVERGING, scale)
        axes.set_title(title)
        scales.add_colour_bar([image], "difference in Moho depth (km)", shrink=0.8)
    return figure


def contrast_scan(
    scan: pd.DataFrame, period_scan: pd.DataFrame, published: pd.DataFrame
) -> Figure:
    """Draw the RMS misfit to CRUST2.0, in km, against the density contrast at the Moho.

    ``scan`` and ``period_scan`` are tables of `experiments.misfit_by_contrast`, for the
    inputs of this run and for those of the period. Each has the column ``contrast``, in
    kg/m³, and the misfits of `_SCAN_LABELS`, of which ``vmm`` is for disturbances.
    The RMS is *plain*: every cell counts the same, whatever its area. ``published``
    holds the values that the paper prints. The paper has no such figure.
    """
    figure, axes = style.panels()

    # Draw this run as lines, and the period as crosses of the same colours.
    crosses = period_scan.iloc[::_CROSS_SPACING]
    for column, label in _SCAN_LABELS.items():
        (line,) = axes.plot(scan["contrast"], scan[column], label=label)
        axes.plot(crosses["contrast"], crosses[column], "+", color=line.get_color())

    # An empty line adds the cross to the legend.
    axes.plot([], [], "+", color=_DARK_GREY, label="inputs of the period")

    # Mark the scanned contrast at which the Moho from disturbances fits best.
    best = scan.loc[scan["vmm"].idxmin()]
    label = f"best fit: {best['contrast']:.0f} kg/m³ (fitted)"
    axes.plot(best["contrast"], best["vmm"], "k*", markersize=9, label=label)

    # The paper does not state its contrast, so its two misfits are horizontal lines.
    # It prints one misfit for anomalies, which ``published`` repeats in a row for each
    # reading. Either row would do.
    axes.axhline(
        _printed_rms(published, "disturbances minus CRUST2.0"),
        color=_DARK_GREY,
        linestyle="--",
        label="published, disturbances",
    )
    axes.axhline(
        _printed_rms(published, "anomalies minus CRUST2.0, corrections too"),
        color=_DARK_GREY,
        linestyle=":",
        label="published, anomalies",
    )

    axes.set(
        xlabel="Moho density contrast (kg/m³)",
        ylabel="unweighted RMS misfit to CRUST2.0 (km)",
    )
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _printed_rms(published: pd.DataFrame, row: str) -> float:
    """Return the RMS, in km, that the paper prints for a row of our Moho statistics.

    Those statistics are the table ``tenzer_moho``. In ``published``, the columns
    ``table``, ``row`` and ``column`` name a cell of our tables, and the column
    ``published`` holds the paper's value for that cell, as text.
    """
    values = published.set_index(["table", "row", "column"])["published"].to_dict()
    return float(values["tenzer_moho", row, "rms"])
