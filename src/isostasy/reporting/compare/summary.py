"""The differences between two runs in words and in tables of text.

The console, a notebook and the page show the same sections. The first two show only the
main rows of each, and the page shows them all.
"""

import json
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from isostasy.plots import units
from isostasy.reporting import headings
from isostasy.reporting.compare import grids, scores, status, verdicts
from isostasy.reporting.compare.differences import Differences
from isostasy.reporting.compare.runs import StoredRun, note_stale
from isostasy.reporting.tables.numbers import format_cell, format_value

CHANGE = "B − A"
"""The heading of a difference."""

# Metres, for a score in km. A change of gravity model moves some scores by no more.
_SCORE_DECIMALS = 3

# More files than this differ only as a result of what the other sections show.
_FEW_FILES = 5

# This many digits of a hash tell any two files apart.
_HASH_DIGITS = 12

_NUMBER = re.compile(r"[-−+]?[\d.]+(×10\S+)?")

_CIRCULAR = "circular"


class _ScoreLayout(NamedTuple):
    """The title of a table of scores, what its main rows hold, and their labels."""

    title: str
    main_scores: str
    labels: list[str]


_SCORE_LAYOUTS = {
    "comparison": _ScoreLayout(
        "Misfit of the Mohos",
        "The RMS, in km, is plain against crust2 and otherwise by area.",
        ["Model", "Reference"],
    ),
    "cross_validation": _ScoreLayout(
        "Misfit at withheld picks", "The RMS is in km.", ["Model", "Area"]
    ),
    "forecast": _ScoreLayout("Forecast of later picks", "The RMS is in km.", ["Model"]),
    "thickness": _ScoreLayout(
        "Thickness of the crust", "They are those of the model exact.", ["Score"]
    ),
}


class Section(NamedTuple):
    """One part of the summary. Its tables hold text, under headings in words.

    Attributes
    ----------
    title, sentences
        What the section is about, and its counts.
    main_rows
        What matters most, with the most important row first if they are many.
    all_rows
        All that there is to show, for the page.
    """

    title: str
    sentences: list[str]
    main_rows: pd.DataFrame
    all_rows: pd.DataFrame


def describe_run(run: StoredRun) -> str:
    """Return the body, degree, region and release of a run, as far as it tells them."""
    parts = [run.body_name]
    if run.knows("degree"):
        parts.append(f"degree {run.settings['degree']}")
    if region := run.settings.get("region"):
        parts.append(f"region {_format_setting(region)}")
    parts.append(f"release {' and '.join(run.releases)}")
    return ", ".join(parts)


def headlines(differences: Differences) -> list[str]:
    """Return what must be said of two runs before any detail."""
    a = differences.a
    b = differences.b
    if differences.are_none:
        return ["Nothing differs: the runs have the same settings, inputs and results."]

    lines = []
    if a.settings["body"] != b.settings["body"]:
        lines.append("The bodies differ, so no scores or maps are subtracted.")
    if a.releases != b.releases:
        lines.append("The releases differ, which may itself have moved the results.")
    elif a.code and b.code and a.code != b.code:
        lines.append(
            "The release is the same, but its code or the packages under it differ."
        )
    return lines


def summarise(differences: Differences) -> list[Section]:
    """Return the sections that have something to say, in the order of reading."""
    sections = []
    if len(differences.stale):
        sections.append(_summarise_stale(differences.stale))
    if differences.are_none:
        return sections

    sections.append(_summarise_settings(differences.settings))
    sections.append(_summarise_inputs(differences.inputs))
    for name, rows in differences.scores.groupby("table", sort=False):
        sections.append(_summarise_scores(rows, str(name)))
    if len(differences.verdicts):
        sections.append(_summarise_verdicts(differences))
    if len(differences.grids):
        sections.append(_summarise_grids(differences))
    if len(differences.files):
        sections.append(_summarise_files(differences.files))
    return sections


def without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table of text without the columns that have nothing in them."""
    return table.loc[:, (table != "").any()]


def holds_numbers(column: pd.Series) -> bool:
    """Return whether a column of text holds nothing but numbers and empty cells."""
    return all(_NUMBER.fullmatch(cell) for cell in column if cell)


def count_statuses(statuses: pd.Series, noun: str) -> str:
    """Return a sentence such as "Of 40 maps: 3 differ, 2 only in A, 35 the same."."""
    counts = statuses.value_counts(sort=False)
    same_count = counts.get(status.SAME, 0)
    if same_count == len(statuses):
        return f"No {noun} differs."

    parts = []
    for word, count in counts.drop(status.SAME, errors="ignore").items():
        if word == status.DIFFERS and count > 1:
            word = "differ"
        if word in (status.OTHER_CONTENT, status.OTHER_NAME, status.OTHER_OPTIONS):
            word = f"with the {word}".replace(",", " but")
        parts.append(f"{count} {word}")
    if same_count:
        parts.append(f"{same_count} the same")
    plural = noun if len(statuses) == 1 else f"{noun}s"
    return f"Of {len(statuses)} {plural}: {', '.join(parts)}."


def _not_same(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of a table that are not the same in both runs."""
    return table[table["status"] != status.SAME]


def _is_known(table: pd.DataFrame) -> pd.Series:
    """Return which rows of the settings or the inputs both runs record."""
    return ~table["status"].isin([status.UNKNOWN_IN_A, status.UNKNOWN_IN_B])


def _join_notes(notes: Iterable[str]) -> str:
    """Join the notes that are not empty, each once."""
    return "; ".join(dict.fromkeys(note for note in notes if note))


def _summarise_stale(stale: pd.DataFrame) -> Section:
    """Warn of the results that are out of date within their own run."""
    sentences = []
    for letter, count in stale["run"].value_counts(sort=False).items():
        sentences.append(
            f"In {letter}, {count} of the results may not follow from the settings and "
            "inputs shown here. Run the workflow to make them again."
        )
    text = stale.rename(columns=str.capitalize)
    return Section("Stale results", sentences, text.drop_duplicates("Run"), text)


def _format_setting(value: Any) -> str:
    """Return a setting's value much as a config file gives it."""
    if value is pd.NA:
        return "unknown"
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, list):
        return f"[{', '.join(map(_format_setting, value))}]"
    if isinstance(value, dict):
        entries = [f"{key}: {_format_setting(item)}" for key, item in value.items()]
        return f"{{{', '.join(entries)}}}"
    return json.dumps(value)


def _summarise_settings(settings: pd.DataFrame) -> Section:
    """List the settings that differ. The page adds those that one run leaves open."""
    rows = _not_same(settings).sort_values("status", kind="stable")
    text = pd.DataFrame(
        {
            "Setting": rows["setting"],
            "A": [_format_setting(value) for value in rows["a"]],
            "B": [_format_setting(value) for value in rows["b"]],
        }
    )
    sentences = [count_statuses(settings["status"], "setting")]
    if not _is_known(rows).all():
        sentences.append("A setting is unknown where no stored result records it.")
    return Section("Settings", sentences, text[_is_known(rows)], text)


def _summarise_inputs(inputs: pd.DataFrame) -> Section:
    """List the inputs that differ. The page adds their hashes, and the unknown ones."""
    rows = _not_same(inputs)
    text = pd.DataFrame(
        {
            "Input": rows["input"],
            "A": rows["a"],
            "B": rows["b"],
            "Status": rows["status"],
        }
    )
    with_hashes = text.copy()
    with_hashes["SHA-256 in A"] = [sha[:_HASH_DIGITS] for sha in rows["a_sha256"]]
    with_hashes["SHA-256 in B"] = [sha[:_HASH_DIGITS] for sha in rows["b_sha256"]]
    sentences = [count_statuses(inputs["status"], "input")]
    return Section("Inputs", sentences, text[_is_known(rows)], with_hashes)


def format_change(change: float, decimals: int | None = None) -> str:
    """Return a difference with its sign, or "" if there is none to give."""
    text = format_value(change, decimals)
    if change > 0 and text.strip("0."):
        return f"+{text}"
    return text


def _summarise_scores(rows: pd.DataFrame, name: str) -> Section:
    """Show how one table of scores moved. The main ones are the RMS over all cells."""
    layout = _SCORE_LAYOUTS[name]
    sentences = [count_statuses(rows["status"], "score")]
    for note in rows.loc[rows["status"] == status.NOT_COMPARABLE, "note"].unique():
        sentences.append(f"Not comparable: {note}.")

    text = pd.DataFrame(
        {
            "Model": rows["model"],
            "Reference": rows["reference"],
            "Area": rows["area"],
            "Weighting": rows["weighting"],
            "Score": rows["quantity"].map(headings.heading),
            "A": [format_value(value, _SCORE_DECIMALS) for value in rows["a"]],
            "B": [format_value(value, _SCORE_DECIMALS) for value in rows["b"]],
            CHANGE: [format_change(value, _SCORE_DECIMALS) for value in rows["change"]],
            "Note": [_note_on_score(row) for row in rows.to_dict("records")],
            "Caveat": rows["caveat"],
        }
    )

    is_main = _is_main_score(rows, name)
    if is_main.any():
        sentences.append(layout.main_scores)
    if text.loc[is_main, "Note"].str.contains(_CIRCULAR).any():
        sentences.append("A score is circular if the model has seen the same data.")

    # Put the main scores that moved most first.
    sizes = rows.loc[is_main, "change"].abs()
    by_size = sizes.sort_values(ascending=False, kind="stable").index
    main = text.loc[by_size, [*layout.labels, "A", "B", CHANGE, "Note"]]
    return Section(layout.title, sentences, main, text)


def _is_main_score(rows: pd.DataFrame, name: str) -> pd.Series:
    """Return which scores of one table are main ones that both runs have, unequal."""
    is_main = rows["status"].isin([status.DIFFERS, status.NOT_COMPARABLE])
    if name != "thickness":
        is_main &= rows["quantity"] == "rms_km"
    if name == "comparison":
        # The closing lines of a run weight them so, since Tenzer's figures are plain.
        is_plain = rows["weighting"] == "plain"
        is_main &= is_plain == (rows["reference"] == "crust2")
        is_main &= rows["area"] == scores.WHOLE_AREA
    return is_main


def _note_on_score(row: dict[Any, Any]) -> str:
    """Return in a few words what limits the meaning of a score's change."""
    notes = []
    if row["status"] not in (status.SAME, status.DIFFERS):
        notes.append(row["status"])
    if row["table"] == "comparison" and row["caveat"]:
        notes.append(_CIRCULAR)
    notes += [note for note in row["note"].split("; ") if note.startswith("stale")]
    return _join_notes(notes)


def _summarise_verdicts(differences: Differences) -> Section:
    """Count the verdicts that moved in each set, and list them."""
    sentences = []
    for name, rows in differences.verdicts.groupby("table", sort=False):
        judgement = verdicts.JUDGEMENTS[str(name)]
        stale_notes = note_stale(differences.a, differences.b, judgement.place)
        outcome = _join_notes([_count_moves(rows), *stale_notes])
        sentences.append(f"{judgement.title}: {outcome}.")

    moved = differences.verdicts.query("status == @status.DIFFERS")
    text = pd.DataFrame(
        {
            "Claim or value": moved["subject"],
            "Verdict in A": moved["a"],
            "Verdict in B": moved["b"],
            "Inputs": [verdicts.JUDGEMENTS[name].inputs for name in moved["table"]],
            "Published": [_format_published(value) for value in moved["published"]],
            "A": [format_value(value) for value in moved["a_value"]],
            "B": [format_value(value) for value in moved["b_value"]],
            "Paper": moved["source"],
        }
    )
    main = text[["Paper", "Claim or value", "Inputs", "Verdict in B"]]
    return Section("Verdicts", sentences, main, text)


def _format_published(value: Any) -> str:
    """Return a published value unrounded, and without digits that it does not have."""
    if isinstance(value, float) and not pd.isna(value):
        return format_value(f"{value:g}")
    return format_value(value)


def _count_moves(rows: pd.DataFrame) -> str:
    """Say how many verdicts of one set moved, and to what."""
    in_both = rows.dropna(subset=["a", "b"])
    moved = in_both[in_both["status"] == status.DIFFERS]

    parts = []
    if len(moved):
        moves = moved.groupby("b", sort=False).size()
        listed = ", ".join(f"{count} to '{word}'" for word, count in moves.items())
        parts.append(f"{len(moved)} of {len(in_both)} moved ({listed})")
    elif len(in_both):
        parts.append(f"none of {len(in_both)} moved")

    for word in (status.ONLY_IN_A, status.ONLY_IN_B):
        count = (rows["status"] == word).sum()
        if count:
            parts.append(f"{count} {word}")
    return "; ".join(parts)


def _summarise_grids(differences: Differences) -> Section:
    """Give the size of each map's difference. A grid's first map is its main one."""
    maps = differences.grids
    sentences = [count_statuses(maps["status"], "map")]
    is_regional = any(run.settings.get("region") for run in differences.runs.values())
    if is_regional and maps["rms"].notna().any():
        sentences.append("They are compared where the regions of the runs overlap.")
    for word in (status.ONLY_IN_A, status.ONLY_IN_B, status.NOT_COMPARABLE):
        names = list_maps(maps, word)
        if names:
            sentences.append(f"{headings.capitalise(word)}: {names}.")

    rows = maps[maps["status"] == status.DIFFERS]
    records = [_format_statistics(row) for row in rows.to_dict("records")]
    columns = ["Grid", "Map", "RMS", "Mean", "Min.", "Max.", "Unit", "Note"]
    text = pd.DataFrame(records, columns=columns)
    main = text.drop_duplicates("Grid").drop(columns=["Mean", "Min.", "Max."])
    return Section(f"Grids, {CHANGE}", sentences, main, text)


def _format_statistics(row: dict[Any, Any]) -> list[str]:
    """Return the cells for one map's difference. All get the decimals of its RMS."""
    unit = units.choose(row["units"])
    statistics = {name: row[name] * unit.factor for name in grids.STATISTICS}
    numbers = [format_cell(statistics, name) for name in statistics]
    return [row["grid"], row["variable"], *numbers, unit.text, row["note"]]


def list_maps(maps: pd.DataFrame, word: str) -> str:
    """List the maps that have one status. A grid's name stands for all of its maps."""
    names_by_note: dict[str, list[str]] = {}
    for grid, rows in maps.groupby("grid", sort=False):
        chosen = rows[rows["status"] == word]
        if chosen.empty:
            continue
        name = str(grid)
        if len(chosen) < len(rows):
            name += f" ({', '.join(chosen['variable'])})"
        names_by_note.setdefault(chosen["note"].iloc[0], []).append(name)

    groups = []
    for note, names in names_by_note.items():
        group = ", ".join(names)
        groups.append(f"{group} [{note}]" if note else group)
    return "; ".join(groups)


def _summarise_files(files: pd.DataFrame) -> Section:
    """Count the tables and coefficients that differ, and name them if they are few."""
    text = _not_same(files).rename(columns=str.capitalize)
    main = text if len(text) <= _FEW_FILES else text.head(0)
    sentences = [count_statuses(files["status"], "file")]
    return Section("Tables and coefficients", sentences, main, text)
