"""Figures for Moritz (1990): the dipole model, the isostatic anomalies and the inverse Pratt problem."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import MGAL
from isostasy.papers.moritz.experiments import MoritzMaps
from isostasy.plots import style
from isostasy.plots.maps import Atlas


def _regressions(maps: MoritzMaps, table: pd.DataFrame) -> Figure:
    land = np.isfinite(maps.free_air)
    cases = (
        (
            "free-air + C on h - hm",
            maps.height - maps.mean_elevation,
            maps.free_air + maps.terrain_correction,
            "$h - h_m$ (km)",
            "free-air anomaly + C (mGal)",
        ),
        (
            "Bouguer on hm",
            maps.mean_elevation,
            maps.bouguer,
            "$h_m$ (km)",
            "Bouguer anomaly (mGal)",
        ),
    )
    figure, panels = style.panels(1, 2, 3.4)
    for axes, (name, x, y, xlabel, ylabel) in zip(panels, cases, strict=True):
        fit, ends = (
            table.set_index("regression").loc[name],
            np.array([x[land].min(), x[land].max()]),
        )
        axes.plot(
            x[land],
            y[land],
            ".",
            color="0.55",
            markersize=1,
            alpha=0.4,
            rasterized=True,
        )
        axes.plot(
            ends,
            fit["intercept (mGal)"] + fit["slope (mGal/km)"] * ends,
            label=f"fitted: {fit['slope (mGal/km)']:.0f} mGal/km",
        )
        axes.plot(
            ends,
            fit["expected"] * ends,
            "--",
            label=f"2πGρ: {fit['expected']:.0f} mGal/km",
        )
        axes.set(xlabel=xlabel, ylabel=ylabel)
        axes.legend()
    return figure


def _response(response: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2)
    ratio = 4 * np.pi / (2 * response["degree"] + 1) / MGAL
    axes.errorbar(
        response["degree"],
        response["response"] * ratio,
        response["sigma"] * ratio,
        fmt=".",
        color="0.4",
        markersize=2,
        elinewidth=0.4,
        label="data",
    )
    axes.plot(
        response["degree"], response["fitted"] * ratio, label="regularised kernel"
    )
    axes.set(xlabel="degree", ylabel="$4πF_n/(2n+1)$ (mGal/m)")
    axes.legend()
    return figure


def _kernel(kernel: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2)
    axes.plot(kernel["regularised"] * 1e3, kernel["depth_km"])
    axes.axvline(0, color="0.7", linewidth=0.6)
    axes.set(
        xlabel="density deficit (kg/m³ per km of height)",
        ylabel="depth (km)",
        ylim=(300, 0),
    )
    return figure


def _legendre_errors(errors: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2)
    for column in errors.columns[2:]:
        axes.semilogy(errors["order"], errors[column], ".-", label=column)
    axes.axhline(1, color="0.7", linewidth=0.6)
    axes.set(xlabel="order of the series", ylabel="relative error of the kernel")
    axes.legend(loc="upper left")
    return figure


def _recovery(kernel: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2)
    axes.plot(
        kernel["synthetic"] * 1e3,
        kernel["depth_km"],
        color="black",
        label="known kernel",
    )
    for column in ("0.01% noise", "the real data's noise"):
        axes.plot(kernel[column] * 1e3, kernel["depth_km"], "--", label=column)
    axes.set(
        xlabel="density deficit (kg/m³ per km of height)",
        ylabel="depth (km)",
        ylim=(200, 0),
    )
    axes.legend(loc="lower right")
    return figure


def draw(tables: Tables, maps: MoritzMaps, surface: Grid) -> style.Figures:
    """The figures of the three parts."""
    atlas = Atlas(surface)
    figure = atlas.figure(
        {
            "rock height h": maps.height,
            "weighted mean elevation hₘ": maps.mean_elevation,
        },
        "height (km)",
        True,
    )
    yield (
        "mean_elevation",
        "The equivalent rock height h, and its weighted local mean hₘ, on which the Bouguer anomaly depends.",
        figure,
    )
    figure = atlas.figure(
        {"": maps.terrain_correction}, "terrain correction (mGal)", colours=style.SPREAD
    )
    yield (
        "terrain_correction",
        "The terrain correction C of the relief, cut to the run's degree. That of the real relief is far larger.",
        figure,
    )
    yield (
        "regression",
        "Gravity anomalies against height, in 1° cells on land. Moritz predicts slopes of ±2πGρ. Here h is the height, "
        "hₘ its local mean, and C the terrain correction.",
        _regressions(maps, tables["moritz_regression"].frame),
    )
    fields = {
        "Pratt-Hayford": maps.pratt_hayford,
        "Airy-Heiskanen": maps.airy_heiskanen,
        "Vening Meinesz": maps.vening_meinesz,
    }
    yield (
        "isostatic_anomalies",
        "The gravity anomaly that is left by each of the three classical models of compensation, on the sphere.",
        atlas.figure(fields, "isostatic anomaly (mGal)", True),
    )
    kernel = tables["moritz_kernel"].frame
    caption = "The attraction of the compensation for each metre of height, by degree, and the fit of a density kernel."
    yield "response", caption, _response(tables["moritz_response"].frame)
    caption = (
        "The density kernel: the deficit at each depth that compensates 1 km of height. "
        "The data fix its sum over depth, but not its swings."
    )
    yield "inverse_pratt", caption, _kernel(kernel)
    caption = (
        "The error of Moritz's solution in shifted Legendre polynomials, on a known "
        "kernel. Above 1 it is useless."
    )
    yield "legendre_errors", caption, _legendre_errors(tables["moritz_legendre"].frame)
    caption = "A known density kernel, and what the regularised solution recovers of it at two levels of noise."
    yield "kernel_recovery", caption, _recovery(kernel)
