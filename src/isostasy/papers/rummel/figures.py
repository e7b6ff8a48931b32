"""Figures 1-8 of Rummel et al. (1988), and the response of continents and oceans."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isostasy.body import EARTH
from isostasy.files.store import Tables
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.papers.rummel.experiments import RummelMaps
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_CARIBBEAN = (-90, -55, -15, 25)
_COLOURS = dict(
    zip(
        ("fixed D", "criterion I", "criterion II", "criterion III", "Vening Meinesz"),
        style.COLOURS,
        strict=False,
    )
)
_COLOURS |= {"observed": "black", "topography": "0.55"}
_PERIOD: dict[str, Any] = {"linestyle": ":", "linewidth": 0.9}


def _published(values: pd.DataFrame, table: str, column: str) -> tuple[Any, Any]:
    chosen = values[
        (values["table"] == table)
        & (values["column"] == column)
        & values["row"].str.isdigit()
    ]
    return chosen["row"].astype(int), chosen["published"].astype(float)


def _spectra(
    curves: pd.DataFrame,
    period: pd.DataFrame,
    published: pd.DataFrame,
    names: list[str],
) -> Figure:
    figure, axes = style.panels()
    for name in names:
        axes.semilogy(
            curves["degree"], curves[f"power {name}"], color=_COLOURS[name], label=name
        )
        axes.semilogy(
            period["degree"], period[f"power {name}"], color=_COLOURS[name], **_PERIOD
        )
        degree, variance = _published(published, "rummel_table_5", name)
        axes.plot(
            degree,
            variance / (9.82e5 * (degree - 1)) ** 2,
            color=_COLOURS[name],
            **style.PUBLISHED,
        )
    axes.plot([], [], color="0.3", label="inputs of the period", **_PERIOD)
    axes.plot([], [], color="0.3", label="published (from Table 5)", **style.PUBLISHED)
    axes.set(
        xlabel="degree",
        ylabel="potential degree variance (dimensionless)",
        xlim=(0, curves["degree"].max() + 2),
    )
    axes.legend()
    return figure


def _depths(runs: dict[str, pd.DataFrame], published: pd.DataFrame) -> Figure:
    figure, panels = style.panels(2, 1, 6, sharex=True)
    columns = (
        "criterion_1_km",
        "criterion_2_km",
        "criterion_3_km",
        "vening_meinesz_km",
    )
    for axes, (title, table) in zip(panels, runs.items(), strict=True):
        depths = table[table["degree"] <= 180]
        for name, column in zip(list(_COLOURS)[1:5], columns, strict=True):
            axes.plot(
                depths["degree"],
                depths[column],
                color=_COLOURS[name],
                label=name,
                linewidth=0.9,
            )
            axes.plot(
                *_published(published, "rummel_table_2", name),
                color=_COLOURS[name],
                **style.PUBLISHED,
            )
        axes.plot([], [], color="0.3", label="published (Table 2)", **style.PUBLISHED)
        axes.set(
            title=title,
            ylabel="depth of compensation (km)",
            ylim=(-3, 160),
            xlim=(0, depths["degree"].max() + 2),
        )
    axes.set_xlabel("degree")
    panels[0].legend(ncols=3)
    return figure


def _by_wavelength(axes: Any, label: str) -> None:
    axes.set(xscale="log", xlabel="wavelength (km)", ylabel=label)
    axes.set_xticks(
        [200, 500, 1000, 2000, 5000, 10000],
        ["200", "500", "1000", "2000", "5000", "10000"],
    )
    axes.minorticks_off()


def _wavelength(degree: Any) -> Any:
    return 2 * np.pi * EARTH.radius / KM / (degree + 0.5)


def _responses(
    curves: pd.DataFrame, period: pd.DataFrame, kind: str, label: str
) -> Figure:
    figure, axes = style.panels()
    for name in list(_COLOURS)[:5]:
        axes.plot(
            _wavelength(curves["degree"]),
            curves[f"{kind} {name}"],
            color=_COLOURS[name],
            label=name,
            linewidth=0.9,
        )
    axes.plot(
        _wavelength(curves["degree"]),
        curves[f"{kind} observed"],
        ".",
        color="black",
        markersize=3,
        label="from the data",
    )
    axes.plot(
        _wavelength(period["degree"]),
        period[f"{kind} observed"],
        "+",
        color="0.55",
        markersize=3,
        label="from the data of the period",
    )
    _by_wavelength(axes, f"{label} response (mGal/m)")
    axes.legend()
    return figure


def _localised(admittance: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(1, 2, 3.3)
    for region, part in admittance.groupby("region"):
        left.plot(part["degree"], part["free_air_mgal_per_m"], label=region)
        right.plot(part["degree"], part["correlation"])
    left.plot(
        curves["degree"],
        curves["free-air fixed D"],
        "--",
        color="0.3",
        label="Airy, fixed D",
    )
    left.set(xlabel="degree", ylabel="free-air response (mGal/m)")
    right.set(xlabel="degree", ylabel="correlation with rock height", ylim=(0, 1))
    left.legend()
    return figure


def draw(
    tables: Tables,
    period: Tables,
    maps: RummelMaps,
    depths: pd.DataFrame,
    admittance: pd.DataFrame,
    published: pd.DataFrame,
    surface: Grid,
) -> style.Figures:
    """The figures, in the paper's order."""
    terms, curves = tables["rummel_series_terms"].frame, tables["rummel_curves"].frame
    period_curves = period["rummel_curves"].frame
    figure, axes = style.panels()
    for column in terms.columns[1:]:
        axes.plot(terms["degree"], terms[column], label=column)
    axes.set(
        xlabel="degree",
        ylabel="size relative to the first term (%)",
        xlim=(0, 200),
        ylim=(0, None),
    )
    axes.legend()
    yield (
        "figure_1",
        "Figure 1. The second and third terms of the series for the potential of compensated relief, "
        "for an extreme and a typical height.",
        figure,
    )
    caption = "Figure 2. Spectra of the observed field and of the topography, bare and compensated at a fixed depth."
    yield (
        "figure_2",
        caption,
        _spectra(
            curves, period_curves, published, ["observed", "topography", "fixed D"]
        ),
    )
    yield (
        "figure_3",
        "Figure 3. Depth of compensation by degree. Where no depth meets a criterion, it is drawn at 0 km.",
        _depths(
            {"inputs of the period": period["depths"].frame, "this run": depths},
            published,
        ),
    )
    caption = "Figure 4. Spectra of the observed field, the criterion III model and the Vening Meinesz model."
    yield (
        "figure_4",
        caption,
        _spectra(
            curves,
            period_curves,
            published,
            ["observed", "criterion III", "Vening Meinesz"],
        ),
    )
    fields = {
        "Figure 5: observed": maps.observed,
        "Figure 6: Vening Meinesz model": maps.vening_meinesz,
    }
    figure = Atlas(surface, _CARIBBEAN).figure(
        fields, "gravity anomaly (mGal)", diverging=True
    )
    yield (
        "figures_5_and_6",
        "Figures 5 and 6. Anomalies of the Caribbean and northern South America, from degree 30 up.",
        figure,
    )
    yield (
        "figure_7",
        "Figure 7. The free-air anomaly for each metre of height, in the five models and in the data.",
        _responses(curves, period_curves, "free-air", "free-air"),
    )
    caption = "Figure 8. The Bouguer anomaly for each metre of height, in the five models and in the data."
    yield "figure_8", caption, _responses(curves, period_curves, "bouguer", "Bouguer")
    yield (
        "localised_response",
        "How the free-air anomaly follows the height, for continents and oceans apart. The paper has no such figure.",
        _localised(admittance, curves),
    )
