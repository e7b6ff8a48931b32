"""The titles and headings with which each paper's values are printed on their own.

The rows, the columns, their order and the digits come from the published values. Only
Rummel et al. print tables. The other papers quote their values in the text, and we list
those in the order in which they appear there.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from isostasy.reporting.tables.description import Column

if TYPE_CHECKING:
    from isostasy.pipeline.settings import Settings


@dataclass(frozen=True)
class Layout:
    """The words of one table.

    A range of degrees is written as in the paper, up to 180. `plain` shortens it for a
    run that stops earlier.

    Attributes
    ----------
    title
        The start of the caption, without a full stop.
    first_column
        The column that names the rows.
    columns
        Each other column, by its name in the published values.
    row_names
        How a row is called in print, where that is not its name in those values.
    notes
        Sentences for the caption that a reader needs to understand the values.
    """

    title: str
    first_column: Column
    columns: Mapping[str, Column]
    row_names: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


_DEGREE = Column("Degree")
_QUANTITY = Column("Quantity", numeric=False)
_FIELD = Column("Field", numeric=False)
_VALUE = {"value": Column("Value")}
_VENING_MEINESZ = {"Vening Meinesz": Column("Vening Meinesz")}

_STATISTICS = {
    "min": Column("Min."),
    "max": Column("Max."),
    "mean": Column("Mean"),
    "std": Column("Std. dev."),
    "rms": Column("RMS"),
}
_PLAIN_STATISTICS = "Every 1° cell has the same weight."
_READING_OF_ANOMALIES = "Anomalies replace disturbances in the observed field only."


def of_table(name: str, settings: Settings) -> Layout:
    """Return the layout of a table that has published values."""
    if name.startswith("rummel_"):
        return _rummel_layouts(f"{settings.airy.depth_km:g} km")[name]
    return _OTHER_LAYOUTS[name]


def _criteria(group: str) -> dict[str, Column]:
    """Return the columns of Rummel's three criteria, under one heading."""
    return {
        "criterion I": Column("1", group),
        "criterion II": Column("2", group),
        "criterion III": Column("3", group),
    }


def _table_3_columns() -> dict[str, Column]:
    """Return the four measures of Rummel's Table 3, each over three ranges."""
    measures = {
        "anomaly (mGal)": "Anomaly difference (mGal)",
        "undulation (m)": "Undulation difference (m)",
        "percentage": "Percentage difference",
        "correlation": "Correlation coefficient",
    }
    columns = {}
    for measure, group in measures.items():
        for start in (2, 15, 30):
            columns[f"{measure} {start}-180"] = Column(f"{start}–180", group)
    return columns


def _rummel_layouts(fixed_depth: str) -> dict[str, Layout]:
    """Return the layouts of Rummel's tables, for a fixed depth such as "30 km"."""
    five_models = {
        "fixed D": Column(fixed_depth, "Fixed D"),
        **_criteria("Variable D"),
        **_VENING_MEINESZ,
    }
    fitted_models = (
        "The depth of compensation D of criteria 1 to 3, and the Vening Meinesz model, "
        "are fitted to the observed field."
    )
    return {
        "rummel_table_1": Layout(
            "Second- and third-order terms of the potentials of the topography and of "
            "its compensation, relative to the first-order term, after Table 1 of "
            "Rummel et al. (1988)",
            _DEGREE,
            {
                "topography, second order": Column("Second order", "Topography"),
                "topography, third order": Column("Third order", "Topography"),
                "compensation, second order": Column("Second order", "Compensation"),
                "compensation, third order": Column("Third order", "Compensation"),
            },
            notes=("The height is 10 km, and the depth of compensation 30 km.",),
        ),
        "rummel_table_2": Layout(
            "Depth of Airy compensation (km) by three criteria, and its equivalent in "
            "the fitted Vening Meinesz model, after Table 2 of Rummel et al. (1988)",
            _DEGREE,
            {**_criteria("Criterion"), **_VENING_MEINESZ},
            notes=("A criterion without a solution gives 0, or the Earth's radius.",),
        ),
        "rummel_table_3": Layout(
            "Agreement of five topographic-isostatic models with the observed field, "
            "by range of degrees, after Table 3 of Rummel et al. (1988)",
            Column("Model", numeric=False),
            _table_3_columns(),
            row_names={
                "fixed D": f"D = {fixed_depth}",
                "criterion I": "Criterion 1",
                "criterion II": "Criterion 2",
                "criterion III": "Criterion 3",
            },
            notes=(fitted_models,),
        ),
        "rummel_table_4": Layout(
            "Fraction of the observed power that each topographic-isostatic model "
            "leaves (the smoothing coefficient), after Table 4 of Rummel et al. (1988)",
            _DEGREE,
            five_models,
            notes=(fitted_models,),
        ),
        "rummel_table_5": Layout(
            "Degree variances (mGal²) of the observed gravity anomaly and of five "
            "topographic-isostatic models, after Table 5 of Rummel et al. (1988)",
            _DEGREE,
            {"observed": Column("Observed"), **five_models},
            notes=("A range of degrees gives their sum.", fitted_models),
        ),
        "rummel_text": Layout(
            "Our values of the quantities in the text of Rummel et al. (1988)",
            _QUANTITY,
            _VALUE,
            row_names={
                "root over height": "Ratio of root to height",
                "rock equivalent of water depth": "Ratio of equivalent rock to water",
            },
            notes=(
                "The terms are those of the series in the height, and the size of the "
                "second or third is relative to the first.",
                "The Bouguer response is that at wavelengths above 2000 km.",
                "The depths of compensation and the Vening Meinesz model are fitted "
                "to the observed field.",
            ),
        ),
    }


_OTHER_LAYOUTS = {
    "moritz_text": Layout(
        "Our value of the quantity in section 8.2 of Moritz (1990)",
        _QUANTITY,
        _VALUE,
        row_names={
            "fall of the Bouguer anomaly (mGal/km)": (
                "Fall of the Bouguer anomaly with the mean elevation (mGal/km)"
            ),
        },
        notes=("The value is the slope of a regression on land, weighted by area.",),
    ),
    "sjoberg_text": Layout(
        "Our values of the quantities in the text of Sjöberg (2009)",
        _QUANTITY,
        _VALUE,
        row_names={
            "Upsilon (Gal)": "The constant Υ (Gal)",
            "second-order error at degree 30, largest (m)": (
                "Largest error of the second-order Moho (m)"
            ),
            "nonlinear part at degree 30, largest (km)": (
                "Largest nonlinear part of the Moho (km)"
            ),
        },
        notes=(
            "The paper uses no data, so we test its formulas on the Moho of CRUST1.0, "
            "to degree 30.",
        ),
    ),
    "tenzer_gravity": Layout(
        "Statistics of the gravity disturbance and of its corrections (mGal), after "
        "sections 4 and 5 of Tenzer and Bagherbandi (2012)",
        _FIELD,
        _STATISTICS,
        row_names={
            "disturbance": "Gravity disturbance",
            "topography": "Topographic correction",
            "bathymetry": "Bathymetric correction",
            "ice": "Ice correction",
            "soft sediments": "Soft sediment correction",
            "hard sediments": "Hard sediment correction",
            "sediments": "Whole sediment correction",
            "refined": "Refined disturbance",
        },
        notes=(_PLAIN_STATISTICS,),
    ),
    "tenzer_moho": Layout(
        "Statistics of the Moho's depth (km) from gravity disturbances and from "
        "anomalies, after section 5 of Tenzer and Bagherbandi (2012)",
        Column("Moho", numeric=False),
        _STATISTICS,
        row_names={
            "Moho from disturbances": "From disturbances",
            "disturbances minus CRUST2.0": "From disturbances, minus CRUST2.0",
            "anomalies minus CRUST2.0, observed field only": (
                "From anomalies, minus CRUST2.0"
            ),
            "disturbances minus anomalies, observed field only": (
                "Disturbances minus anomalies"
            ),
        },
        notes=(_PLAIN_STATISTICS, _READING_OF_ANOMALIES),
    ),
    "tenzer_text": Layout(
        "Our values of the other quantities in Tenzer and Bagherbandi (2012)",
        _QUANTITY,
        _VALUE,
        row_names={
            "correlation of refined gravity with CRUST2.0, absolute": (
                "Absolute correlation of the refined disturbance with CRUST2.0"
            ),
            "gain over anomalies, observed field only (%)": (
                "Gain of disturbances over anomalies in the misfit to CRUST2.0 (%)"
            ),
        },
        notes=(_PLAIN_STATISTICS, _READING_OF_ANOMALIES),
    ),
}
