"""The figures for Moritz (1990).

They show the dipole model, the isostatic anomalies and the inverse Pratt problem.

The *dipole model* condenses the relief and its compensation to two opposite sheets of
mass. In its formulas, h is the *equivalent rock height*: the height of the land, or
that of the sea's surface once its water is compressed to the density of rock. Further,
hₘ is the weighted local mean of h, C the terrain correction and ρ the crust's density.

In the inverse Pratt problem, the *response* Fₙ relates the attraction of the
compensation to the height at degree n. The *density kernel* is the deficit of density
at each depth, per unit of height. Moritz expands the kernel in a series of shifted
Legendre polynomials. The *regularised* kernel is instead fitted to the response by
least squares, with a prior that keeps the kernel smooth.
"""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers.moritz.experiments import MoritzMaps
from isostasy.plots import scales, style
from isostasy.plots.maps import Atlas

_CURVE_FIGURE_HEIGHT = 3.2
"""The height of a figure with one panel of curves, in inches."""

_KERNEL_LABEL = "density deficit (kg/m³ per km of height)"
"""The axis label of a density kernel. The tables hold it per m of height."""

_KERNEL_DEPTHS_KM = (300, 0)
"""The ends of a kernel's depth axis, which points down. The kernel ends at 300 km."""

_LEGENDRE_LABELS = {
    "exact moments": "exact moments",
    "1e-6 relative noise": "moments with a relative noise of $10^{-6}$",
    "M0 and M1 set to zero": "moments of degrees 0 and 1 set to zero",
}
"""The legend's entry for each test in `inverse_pratt.legendre_table`."""


def draw(tables: Tables, maps: MoritzMaps, surface: Grid) -> style.Figures:
    """Yield the name, the caption and the drawing of each figure.

    ``tables`` and ``maps`` are the results of `experiments.run`. ``surface`` is a
    global grid of heights, from which the maps take their coasts.
    """
    atlas = Atlas(surface)
    regressions = tables["moritz_regression"].frame
    response = tables["moritz_response"].frame
    kernels = tables["moritz_kernel"].frame
    legendre_errors = tables["moritz_legendre"].frame

    caption = (
        "The equivalent rock height h, and its weighted local mean hₘ, "
        "on which the Bouguer anomaly depends."
    )
    yield "mean_elevation", caption, mean_elevation_figure(maps, atlas)

    caption = (
        "The terrain correction C of the relief, cut to the run's degree and to 180 at "
        "most. That of the real relief is far larger."
    )
    yield "terrain_correction", caption, terrain_correction_figure(maps, atlas)

    caption = (
        "Gravity anomalies against height, in 1° cells on land. "
        "Moritz predicts a slope of 2πGρ on the left, and of −2πGρ on the right. "
        "Here h is the height, hₘ its local mean, and C the terrain correction."
    )
    yield "regression", caption, regression_figure(maps, regressions)

    caption = (
        "The gravity anomaly that is left by each of the three classical models of "
        "compensation, on the sphere. The depth and the width of Vening Meinesz's "
        "model are fitted to this same field."
    )
    yield "isostatic_anomalies", caption, isostatic_anomalies_figure(maps, atlas)

    caption = (
        "The attraction of the compensation for each metre of height, by degree, with "
        "its standard error. The line is that of a density kernel fitted to it."
    )
    yield "response", caption, response_figure(response)

    caption = (
        "The density kernel: the deficit at each depth that compensates 1 km of "
        "height. The data fix its sum over depth, but not its swings."
    )
    yield "inverse_pratt", caption, inverse_pratt_figure(kernels)

    caption = (
        "The error of Moritz's solution in shifted Legendre polynomials, on a known "
        "kernel. Above the grey line, the error is larger than the kernel itself."
    )
    yield "legendre_errors", caption, legendre_errors_figure(legendre_errors)

    caption = (
        "A known density kernel, and what the regularised solution recovers of it "
        "at two levels of noise."
    )
    yield "kernel_recovery", caption, kernel_recovery_figure(kernels)


def mean_elevation_figure(maps: MoritzMaps, atlas: Atlas) -> Figure:
    """Map the equivalent rock height beside its weighted mean hₘ (eq. 8-93)."""
    heights = {
        "rock height h": maps.height,
        "weighted mean elevation hₘ": maps.mean_elevation,
    }
    return atlas.figure(heights, "height (km)", diverging=True)


def terrain_correction_figure(maps: MoritzMaps, atlas: Atlas) -> Figure:
    """Map the terrain correction C (eq. 8-77), in one panel without a title."""
    # The correction is large only on the steepest slopes. `Atlas.figure` would take
    # those of the Andes for outliers, and leave them off its scale.
    scale = scales.spanning(maps.terrain_correction, diverging=False)
    figure, axes = style.panels(height=atlas.height)
    image = atlas.paint(axes, maps.terrain_correction, style.SPREAD, scale)
    scales.add_colour_bar([image], "terrain correction (mGal)", pad=0.02)
    return figure


def regression_figure(maps: MoritzMaps, regressions: pd.DataFrame) -> Figure:
    """Plot the anomalies on land against height, to test two of Moritz's relations.

        free-air anomaly + C = 2πGρ (h − hₘ)    (eq. 8-102)
        Bouguer anomaly = −2πGρ hₘ              (eq. 8-104)

    ``regressions`` is the table of `dipole_model.regression_table`. Each row holds a
    straight line that is fitted to one anomaly as a function of one height.
    """
    # The maps hold the free-air and the Bouguer anomaly only on land, and NaN at sea.
    is_land = np.isfinite(maps.free_air)
    fits = regressions.set_index("regression")
    figure, (free_air_axes, bouguer_axes) = style.panels(1, 2, height=3.4)

    height_above_mean = maps.height - maps.mean_elevation
    corrected_free_air = maps.free_air + maps.terrain_correction
    _plot_regression(
        free_air_axes,
        height=height_above_mean[is_land],
        anomaly=corrected_free_air[is_land],
        fit=fits.loc["free-air + C on h - hm"],
    )
    free_air_axes.set(
        xlabel="height above the local mean, $h - h_m$ (km)",
        ylabel="free-air anomaly + C (mGal)",
    )

    _plot_regression(
        bouguer_axes,
        height=maps.mean_elevation[is_land],
        anomaly=maps.bouguer[is_land],
        fit=fits.loc["Bouguer on hm"],
    )
    bouguer_axes.set(
        xlabel="local mean height $h_m$ (km)", ylabel="Bouguer anomaly (mGal)"
    )
    return figure


def _plot_regression(axes: Axes, height: Array, anomaly: Array, fit: pd.Series) -> None:
    """Plot anomalies (mGal) against heights (km), with the fitted and Moritz's line.

    ``fit`` is a row of the table of regressions. It holds the fitted slope and
    intercept, and as ``expected`` the slope ±2πGρ, in mGal/km, of Moritz's line through
    the origin.
    """
    axes.plot(
        height, anomaly, ".", color="0.55", markersize=1, alpha=0.4, rasterized=True
    )

    height_range = np.array([height.min(), height.max()])
    slope = fit["slope (mGal/km)"]
    fitted_line = fit["intercept (mGal)"] + slope * height_range
    axes.plot(height_range, fitted_line, label=f"fitted: {_format_slope(slope)}")

    expected_slope = fit["expected"]
    expected_line = expected_slope * height_range
    formula = "2πGρ" if expected_slope > 0 else "−2πGρ"
    label = f"Moritz: {formula} = {_format_slope(expected_slope)}"
    axes.plot(height_range, expected_line, "--", label=label)

    # The legend stands above the panel, since dots may lie in any corner.
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1))


def _format_slope(slope: float) -> str:
    """Return a slope in mGal/km as text, with a true minus sign."""
    return f"{slope:.0f} mGal/km".replace("-", "−")


def isostatic_anomalies_figure(maps: MoritzMaps, atlas: Atlas) -> Figure:
    """Map the isostatic anomalies of the three classical models."""
    anomalies = {
        "Pratt-Hayford": maps.pratt_hayford,
        "Airy-Heiskanen": maps.airy_heiskanen,
        "Vening Meinesz": maps.vening_meinesz,
    }
    return atlas.figure(anomalies, "isostatic anomaly (mGal)", diverging=True)


def response_figure(response: pd.DataFrame) -> Figure:
    """Plot the observed and the fitted isostatic response against degree.

    For each ``degree``, the table has the observed Fₙ as ``response``, its standard
    error as ``sigma``, and the Fₙ of the regularised kernel as ``fitted``, all in 1/s².
    """
    # By eq. 8-137, 4πFₙ/(2n + 1) is the attraction per height, here in mGal/m.
    n = response["degree"]
    to_mgal_per_metre = 4 * np.pi / (2 * n + 1) / MGAL

    figure, axes = style.panels(height=_CURVE_FIGURE_HEIGHT)
    axes.errorbar(
        n,
        response["response"] * to_mgal_per_metre,
        yerr=response["sigma"] * to_mgal_per_metre,
        fmt=".",
        color="0.4",
        markersize=2,
        elinewidth=0.4,
        label="observed",
    )
    fitted = response["fitted"] * to_mgal_per_metre
    axes.plot(n, fitted, label="from the fitted density kernel")
    axes.set(xlabel="degree $n$", ylabel="response $4πF_n/(2n+1)$ (mGal/m)")
    axes.legend()
    return figure


def inverse_pratt_figure(kernels: pd.DataFrame) -> Figure:
    """Plot the regularised density kernel of the real data against depth.

    ``kernels`` is the table of `inverse_pratt.kernel_table`, in kg/m³ per m of height.
    """
    figure, axes = style.panels(height=_CURVE_FIGURE_HEIGHT)
    deficit_per_km = kernels["regularised"] * KM
    axes.plot(deficit_per_km, kernels["depth_km"])
    axes.axvline(0, color="0.7", linewidth=0.6)
    axes.set(xlabel=_KERNEL_LABEL, ylabel="depth (km)", ylim=_KERNEL_DEPTHS_KM)
    return figure


def legendre_errors_figure(errors: pd.DataFrame) -> Figure:
    """Plot the error of Moritz's series for the density kernel against its order.

    ``errors`` is the table of `inverse_pratt.legendre_table`, with a row for each
    ``order`` at which the series is cut. The series is tested on a known kernel, with
    data that are exact, noisy, or without degrees 0 and 1. Each test has a column,
    which holds the RMS error of the series divided by the RMS of the known kernel. The
    column ``amplification`` is a bound on the growth of noise, and is not drawn.
    """
    figure, axes = style.panels(height=_CURVE_FIGURE_HEIGHT)
    for case, label in _LEGENDRE_LABELS.items():
        axes.semilogy(errors["order"], errors[case], ".-", label=label)

    # Above this line, the error is larger than the kernel itself.
    axes.axhline(1, color="0.7", linewidth=0.6)
    axes.set(xlabel="order of the series", ylabel="relative error of the kernel")
    axes.legend(loc="upper left")
    return figure


def kernel_recovery_figure(kernels: pd.DataFrame) -> Figure:
    """Plot a known kernel, and the regularised kernels fitted to its noisy response.

    ``kernels`` is the table of `inverse_pratt.kernel_table`, in kg/m³ per m of height,
    which the factor KM turns into per km. Its column ``synthetic`` is the known kernel.
    Each fitted kernel has a column that is named for the noise in its response: 0.01%
    of that response, or the standard error of the observed one.
    """
    depth_km = kernels["depth_km"]
    figure, axes = style.panels(height=_CURVE_FIGURE_HEIGHT)
    axes.plot(kernels["synthetic"] * KM, depth_km, color="black", label="known kernel")
    for noise in ("0.01% noise", "the real data's noise"):
        axes.plot(kernels[noise] * KM, depth_km, "--", label=f"recovered with {noise}")
    axes.set(xlabel=_KERNEL_LABEL, ylabel="depth (km)", ylim=_KERNEL_DEPTHS_KM)
    axes.legend(loc="lower right")
    return figure
