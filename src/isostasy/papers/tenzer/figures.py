"""Figures 1-9 of Tenzer and Bagherbandi (2012), and the scan of the density contrast."""

from collections.abc import Mapping
from typing import Any

from isostasy.plots import style
from isostasy.plots.maps import Atlas

# Number, caption, panels by title, label, and whether the values lie about zero.
_MAPS = (
    (1, "The gravity disturbance.", {"": "disturbance"}, "gravity disturbance (mGal)", True),
    (2, "The topographic correction.", {"": "topography"}, "correction (mGal)", False),
    (3, "The bathymetric stripping correction.", {"": "bathymetry"}, "correction (mGal)", False),
    (4, "The ice stripping correction, with the density contrast.", {"": "ice"}, "correction (mGal)", False),
    (
        5,
        "The sediment stripping corrections.",
        {"(a) soft": "soft_sediments", "(b) hard": "hard_sediments"},
        "correction (mGal)",
        False,
    ),
    (6, "The refined gravity disturbance.", {"": "refined"}, "refined disturbance (mGal)", True),
    (7, "The VMM Moho from gravity disturbances.", {"": "moho"}, "depth below sea level (km)", False),
    (8, "Gravity disturbance minus gravity anomaly.", {"": "disturbance_minus_anomaly"}, "difference (mGal)", True),
    (
        9,
        "The Moho from disturbances minus that from anomalies, in both readings of the experiment.",
        {"observed field only": "minus_observed_only", "corrections too": "minus_throughout"},
        "difference (km)",
        True,
    ),
)
_SCANS = {
    "vmm": "disturbances",
    "vmm_anomaly": "anomalies, observed field only",
    "vmm_anomaly_throughout": "anomalies, corrections too",
}


def draw(data: Any, settings: Mapping[str, Any]) -> style.Figures:
    """The figures, in the paper's order."""
    atlas = Atlas(data["relief"]["surface"])
    for number, caption, names, label, diverging in _MAPS:
        fields = {title: data["tenzer_maps"][name] for title, name in names.items()}
        # A correction is pale where it vanishes, so that the coastlines show.
        colours = {2: style.SPREAD.reversed(), 3: style.SPREAD, 4: style.SPREAD, 5: style.SPREAD}.get(number)
        yield (f"figure_{number}", f"Figure {number}. {caption}", atlas.figure(fields, label, diverging, colours))

    scan, published = (data["tenzer"]["tenzer_scan"].frame, data["published"].set_index(["row", "column"])["published"])
    figure, axes = style.panels()
    for column, label in _SCANS.items():
        axes.plot(scan["contrast"], scan[column], label=label)
    best = scan.loc[scan["vmm"].idxmin()]
    axes.plot(
        best["contrast"], best["vmm"], "k*", markersize=9, label=f"best fit: {best['contrast']:.0f} kg/m³ (fitted)"
    )
    rows = {"disturbances": "disturbances minus CRUST2.0", "anomalies": "anomalies minus CRUST2.0, corrections too"}
    for (label, row), dashes in zip(rows.items(), ("--", ":"), strict=True):
        axes.axhline(dict(published.items())[row, "rms"], color="0.3", linestyle=dashes, label=f"published, {label}")
    axes.set(xlabel="Moho density contrast (kg/m³)", ylabel="plain RMS against CRUST2.0 (km)")
    figure.legend(loc="outside lower center", ncols=3)
    yield "contrast_scan", "The paper does not state its density contrast, so it is scanned.", figure
