"""How the scores of the Mohos moved, and whether two scores measure the same thing."""

import numpy as np
import pandas as pd

from isostasy.files import store
from isostasy.numerics import grids
from isostasy.reporting.compare import settings, status
from isostasy.reporting.compare.runs import StoredRun, note_stale, reading

PLACES = {
    "comparison": "moho/comparison.csv",
    "cross_validation": "moho/cross_validation.csv",
    "forecast": "moho/forecast.csv",
    "thickness": "moho/exact.nc",
}
"""The file of each table of scores. The crust's thickness is that of another body."""

WHOLE_AREA = "all"
"""The ``area`` of a score over the globe, or over the whole of a run's region."""

_KEYS = ["table", "model", "reference", "area", "weighting", "quantity"]

# The extremes are left out, since single cells decide them.
_QUANTITIES = (
    "rms_km",
    "mean_km",
    "std_km",
    "correlation",
    "within_1_sigma",
    "within_2_sigma",
)

# These references are among the inputs. The others are in the section "references".
_REFERENCES_AMONG_INPUTS = ("crust1", "crust2", "picks")


def compare_scores(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Tabulate each score of either run, with the columns that `Comparison` lists."""
    scores_of_a = _read_scores(a)
    scores_of_b = _read_scores(b)
    keys = scores_of_a.index.union(scores_of_b.index, sort=False)
    scores_of_a = scores_of_a.reindex(keys)
    scores_of_b = scores_of_b.reindex(keys)

    table = pd.DataFrame({"a": scores_of_a["value"], "b": scores_of_b["value"]})
    table["change"] = table["b"] - table["a"]
    table["status"] = status.of_numbers(table["a"], table["b"])
    table["note"] = ""

    # A run's own note says that the model has seen the reference, or how it was tested.
    table["caveat"] = scores_of_a["note"].fillna(scores_of_b["note"]).fillna("")
    table = table.reset_index()

    # Withhold the change where the two runs were not scored against the same thing.
    for (name, reference), rows in table.groupby(["table", "reference"], sort=False):
        notes = note_stale(a, b, PLACES[str(name)])
        table.loc[rows.index, "note"] = "; ".join(notes)

        obstacle = _find_obstacle(a, b, str(name), str(reference))
        if obstacle:
            in_both = rows.index[rows["change"].notna()]
            table.loc[in_both, "change"] = np.nan
            table.loc[in_both, "status"] = status.NOT_COMPARABLE
            table.loc[in_both, "note"] = "; ".join([obstacle, *notes])
    return table


def _read_scores(run: StoredRun) -> pd.DataFrame:
    """Return the ``value`` and the ``note`` of each score of a run, by `_KEYS`."""
    rows = []
    for name, place in PLACES.items():
        if not run.has(place):
            continue
        with reading(run.folder / place):
            if name == "thickness":
                rows += _read_thickness(run, place)
            else:
                rows += _read_misfits(run.read_table(place), name)
    scores = pd.DataFrame(rows, columns=[*_KEYS, "value", "note"])
    scores = scores.astype({"value": float, "note": object})
    return scores.dropna(subset="value").set_index(_KEYS)


def _read_misfits(table: pd.DataFrame, name: str) -> list[tuple[object, ...]]:
    """Return a row for each number in a table of misfits to the references or picks."""
    rows: list[tuple[object, ...]] = []
    for row in table.to_dict("records"):
        if name == "comparison":
            is_whole = row["region"] in ("global", "region")
            area = WHOLE_AREA if is_whole else row["region"]
            case = (str(row["reference"]), area, row["weighting"])
        elif name == "cross_validation":
            case = ("picks", f"{row['block_deg']:g}° blocks", "plain")
        else:
            case = ("picks", WHOLE_AREA, "plain")

        for quantity in _QUANTITIES:
            value = float(row.get(quantity, np.nan))
            rows.append((name, row["model"], *case, quantity, value, row.get("note")))
    return rows


def _read_thickness(run: StoredRun, place: str) -> list[tuple[object, ...]]:
    """Return a row for each thickness, in km, that another body's Moho records."""
    thickness = store.load_attributes(run.folder / place).get("thickness_km", {})
    rows: list[tuple[object, ...]] = []
    for name, value in thickness.items():
        is_at_stations = name == "stations" or name.startswith("at ")
        reference = "stations" if is_at_stations else ""
        case = ("thickness", "exact", reference, WHOLE_AREA, "")
        rows.append((*case, f"{name}_km", value, None))
    return rows


def _find_obstacle(a: StoredRun, b: StoredRun, table: str, reference: str) -> str:
    """Return why the scores of two runs against a reference are unlike, or else ""."""

    def differs(key: str) -> bool:
        """Return whether both runs record a setting, with different values."""
        return a.knows(key) and b.knows(key) and a.settings[key] != b.settings[key]

    if differs("body"):
        return "the bodies differ"
    if table == "thickness":
        is_elsewhere = reference == "stations" and differs("planet.stations")
        return "the stations differ" if is_elsewhere else ""

    if _standard_region(a) != _standard_region(b):
        return "the regions differ"
    if table == "forecast" and differs("combined.forecast_year"):
        return "the years of the forecasts differ"
    if not _is_one_reference(a, b, reference):
        return f"the reference '{reference}' differs"
    return ""


def _standard_region(run: StoredRun) -> tuple[float, ...] | None:
    """Return a run's region in one form, whichever way its longitudes are counted."""
    region = run.settings.get("region")
    if region is None:
        return None
    west, east, south, north = region
    return west % 360, grids.longitude_span(west, east), south, north


def _is_one_reference(a: StoredRun, b: StoredRun, reference: str) -> bool:
    """Return whether a reference has the same content and options in both runs."""
    # One of several tables of picks is called "picks:<table>".
    name, _, _ = reference.partition(":")
    key = f"references.{name}"
    if name in _REFERENCES_AMONG_INPUTS:
        key = f"inputs.{name}"

    files_of_a = settings.input_files(a, key)
    files_of_b = settings.input_files(b, key)
    outcomes = {
        settings.compare_files(files_of_a.get(entry), files_of_b.get(entry))
        for entry in files_of_a | files_of_b
    }
    return outcomes <= {status.SAME, status.OTHER_NAME}
