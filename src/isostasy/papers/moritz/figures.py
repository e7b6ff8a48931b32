"""Figures for Moritz (1990): the dipole model, the isostatic anomalies and the inverse Pratt problem."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import MGAL
from isostasy.papers.moritz.experiments import Maps
from isostasy.plots import style
from isostasy.plots.maps import Atlas


def _regressions(maps: Maps, table: pd.DataFrame) -> Figure:
    land = np.isfinite(maps.free_air)
    cases = (
        (
            "free-air + C on h - hm",
            maps.height - maps.mean_elevation,
            maps.free_air + maps.terrain_correction,
            "$h - h_m$ (km)",
            "free-air anomaly + C (mGal)",
        ),
        ("Bouguer on hm", maps.mean_elevation, maps.bouguer, "$h_m$ (km)", "Bouguer anomaly (mGal)"),
    )
    figure, panels = style.panels(1, 2, 3.4)
    for axes, (name, x, y, xlabel, ylabel) in zip(panels, cases, strict=True):
        fit, ends = table.set_index("regression").loc[name], np.array([x[land].min(), x[land].max()])
        axes.plot(x[land], y[land], ".", color="0.55", markersize=1, alpha=0.4, rasterized=True)
        axes.plot(
            ends,
            fit["intercept (mGal)"] + fit["slope (mGal/km)"] * ends,
            label=f"fitted: {fit['slope (mGal/km)']:.0f} mGal/km",
        )
        axes.plot(ends, fit["expected"] * ends, "--", label=f"2πGρ: {fit['expected']:.0f} mGal/km")
        axes.set(xlabel=xlabel, ylabel=ylabel)
        axes.legend()
    return figure


def _inverse_pratt(tables: Tables) -> Figure:
    response, kernel = tables["moritz_response"].frame, tables["moritz_kernel"].frame
    figure, (left, right) = style.panels(1, 2, 3.5)
    ratio = 4 * np.pi / (2 * response["degree"] + 1) / MGAL
    left.errorbar(
        response["degree"],
        response["response"] * ratio,
        response["sigma"] * ratio,
        fmt=".",
        color="0.4",
        markersize=2,
        elinewidth=0.4,
        label="data",
    )
    left.plot(response["degree"], response["fitted"] * ratio, label="regularised kernel")
    left.set(xlabel="degree", ylabel="$4πF_n/(2n+1)$ (mGal/m)")
    left.legend()
    right.plot(kernel["regularised"] * 1e3, kernel["depth_km"])
    right.axvline(0, color="0.7", linewidth=0.6)
    right.set(xlabel="density deficit (kg/m³ per km of height)", ylabel="depth (km)", ylim=(300, 0))
    return figure


def _recovery(tables: Tables) -> Figure:
    errors, kernel = tables["moritz_legendre"].frame, tables["moritz_kernel"].frame
    figure, (left, right) = style.panels(1, 2, 3.5)
    for column in errors.columns[2:]:
        left.semilogy(errors["order"], errors[column], ".-", label=column)
    left.axhline(1, color="0.7", linewidth=0.6)
    left.set(xlabel="order of the series", ylabel="relative error of the kernel", title="shifted Legendre")
    left.legend(loc="upper left")
    right.plot(kernel["synthetic"] * 1e3, kernel["depth_km"], color="black", label="known kernel")
    for column in ("0.01% noise", "the real data's noise"):
        right.plot(kernel[column] * 1e3, kernel["depth_km"], "--", label=column)
    right.set(
        xlabel="density deficit (kg/m³ per km of height)", ylabel="depth (km)", ylim=(200, 0), title="regularised"
    )
    right.legend(loc="lower right")
    return figure


def draw(tables: Tables, maps: Maps, surface: Grid) -> style.Figures:
    """The figures of the three parts."""
    atlas = Atlas(surface)
    figure = atlas.figure(
        {"rock height h": maps.height, "weighted mean elevation hₘ": maps.mean_elevation}, "height (km)", True
    )
    yield "mean_elevation", "The height, and the weighted mean of it that the compensation feels.", figure
    figure = atlas.figure({"": maps.terrain_correction}, "terrain correction (mGal)", colours=style.SPREAD)
    yield (
        "terrain_correction",
        "The terrain correction of the band-limited relief. That of the real relief is far larger.",
        figure,
    )
    yield (
        "regression",
        "Anomalies against height in 1° land cells, beside the dipole model's gradient.",
        _regressions(maps, tables["moritz_regression"].frame),
    )
    fields = {
        "Pratt-Hayford": maps.pratt_hayford,
        "Airy-Heiskanen": maps.airy_heiskanen,
        "Vening Meinesz": maps.vening_meinesz,
    }
    yield (
        "isostatic_anomalies",
        "Isostatic anomalies of the three classical models.",
        atlas.figure(fields, "isostatic anomaly (mGal)", True),
    )
    yield (
        "inverse_pratt",
        "The isostatic response, and a regularised density kernel. The data fix its sum, but not its swings.",
        _inverse_pratt(tables),
    )
    yield ("kernel_recovery", "Both solutions of the inverse Pratt problem on known kernels.", _recovery(tables))
