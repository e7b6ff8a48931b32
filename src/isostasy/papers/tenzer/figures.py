"""Figures 1-9 of Tenzer and Bagherbandi (2012), and the scan of the density contrast."""

import pandas as pd

from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Grid
from isostasy.papers.tenzer.experiments import TenzerMaps
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_SCANS = {
    "vmm": "disturbances",
    "vmm_anomaly": "anomalies, observed field only",
    "vmm_anomaly_throughout": "anomalies, corrections too",
}


def draw(
    tables: Tables,
    period: Tables,
    maps: TenzerMaps,
    published: pd.DataFrame,
    surface: Grid,
) -> style.Figures:
    """The figures, in the paper's order."""
    atlas = Atlas(surface)
    # Number, caption, panels by title, label, and whether the values lie about zero.
    figures = (
        (
            1,
            "The observed gravity disturbance.",
            {"": maps.disturbance},
            "gravity disturbance (mGal)",
            True,
        ),
        (
            2,
            "The correction that removes the attraction of the land above sea level.",
            {"": maps.topography},
            "correction (mGal)",
            False,
        ),
        (
            3,
            "The correction that fills the oceans with crust.",
            {"": maps.bathymetry},
            "correction (mGal)",
            False,
        ),
        (
            4,
            "The correction that turns the ice into crust.",
            {"": maps.ice},
            "correction (mGal)",
            False,
        ),
        (
            5,
            "The corrections that turn the soft and the hard sediments into crust.",
            {"(a) soft": maps.soft_sediments, "(b) hard": maps.hard_sediments},
            "correction (mGal)",
            False,
        ),
        (
            6,
            "The refined disturbance: the observed one plus all corrections.",
            {"": maps.refined},
            "refined disturbance (mGal)",
            True,
        ),
        (
            7,
            "The Vening Meinesz-Moritz Moho from the refined disturbance.",
            {"": maps.moho},
            "depth below sea level (km)",
            False,
        ),
        (
            8,
            "Gravity disturbance minus gravity anomaly.",
            {"": maps.disturbance_minus_anomaly},
            "difference (mGal)",
            True,
        ),
        (
            9,
            "The Moho from disturbances minus that from anomalies, in both readings of the experiment.",
            {
                "observed field only": maps.minus_observed_only,
                "corrections too": maps.minus_throughout,
            },
            "difference (km)",
            True,
        ),
    )
    for number, caption, fields, label, diverging in figures:
        # A correction is pale where it vanishes, so that the coastlines show.
        colours = {
            2: style.SPREAD.reversed(),
            3: style.SPREAD,
            4: style.SPREAD,
            5: style.SPREAD,
        }.get(number)
        yield (
            f"figure_{number}",
            f"Figure {number}. {caption}",
            atlas.figure(fields, label, diverging, colours),
        )

    scan, printed = (
        tables["tenzer_scan"].frame,
        published.set_index(["row", "column"])["published"].to_dict(),
    )
    figure, axes = style.panels()
    for column, label in _SCANS.items():
        (line,) = axes.plot(scan["contrast"], scan[column], label=label)
        axes.plot(
            scan["contrast"][::4],
            period["tenzer_scan"].frame[column][::4],
            "+",
            color=line.get_color(),
        )
    axes.plot([], [], "+", color="0.3", label="inputs of the period")
    best = scan.loc[scan["vmm"].idxmin()]
    axes.plot(
        best["contrast"],
        best["vmm"],
        "k*",
        markersize=9,
        label=f"best fit: {best['contrast']:.0f} kg/m³ (fitted)",
    )
    rows = {
        "disturbances": "disturbances minus CRUST2.0",
        "anomalies": "anomalies minus CRUST2.0, corrections too",
    }
    for (label, row), dashes in zip(rows.items(), ("--", ":"), strict=True):
        axes.axhline(
            float(printed[row, "rms"]),
            color="0.3",
            linestyle=dashes,
            label=f"published, {label}",
        )
    axes.set(
        xlabel="Moho density contrast (kg/m³)", ylabel="plain RMS against CRUST2.0 (km)"
    )
    figure.legend(loc="outside lower center", ncols=3)
    yield (
        "contrast_scan",
        "The misfit of the Moho to CRUST2.0 for each density contrast. The paper does not state its own.",
        figure,
    )
