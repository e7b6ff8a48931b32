"""The papers' tables as two runs have computed them, beside the published values."""

from typing import NamedTuple

import pandas as pd

from isostasy.files import store
from isostasy.papers import published
from isostasy.pipeline import config
from isostasy.reporting.compare import status
from isostasy.reporting.compare.runs import StoredRun, reading

_CELL = ["row", "column"]

# A stored table repeats a column under these endings, for the other values of a cell.
_COMPANION_ENDINGS = (" (published)", " (period)")


class PaperTable(NamedTuple):
    """One table of a paper, in both runs.

    Attributes
    ----------
    name, title
        The name of its files, and what it shows.
    row_heading
        What the labels of its rows are, such as "degree".
    cells
        By ``row`` and ``column``: the numbers ``a`` and ``b``, their ``status``, and
        the text that is ``published``.
    stale_in
        The letters of the runs in which it may be out of date.
    """

    name: str
    title: str
    row_heading: str
    cells: pd.DataFrame
    stale_in: list[str]


def compare_papers(a: StoredRun, b: StoredRun) -> list[PaperTable]:
    """Return each table with published values that at least one of the runs has."""
    printed = published.read_published(
        config.workflow_folder() / "data/published/published.csv"
    )
    tables = []
    for name, printed_cells in printed.groupby("table", sort=False):
        title = printed_cells["source"].iloc[0]
        row_heading = ""
        values = {}
        stale_in = []
        for letter, run in {"A": a, "B": b}.items():
            place = _locate(run, str(name))
            if place is None:
                continue
            with reading(run.folder / place):
                if place == "scorecard.csv":
                    values[letter] = _cells_of_scorecard(run, printed_cells)
                else:
                    table = run.read_table(place)
                    values[letter] = _cells_of_table(table)
                    row_heading = table.columns[0]
                    title = _read_title(run, str(name)) or title
            if run.why_stale(place):
                stale_in.append(letter)

        if values:
            cells = _join_cells(values, printed_cells)
            tables.append(PaperTable(str(name), title, row_heading, cells, stale_in))
    return tables


def _locate(run: StoredRun, name: str) -> str | None:
    """Return the place of the fullest version of a table that a run holds, if any."""
    for pattern in (f"studies/*/{name}.csv", f"tables/{name}.csv", "scorecard.csv"):
        for file in run.folder.glob(pattern):
            return file.relative_to(run.folder).as_posix()
    return None


def _read_title(run: StoredRun, name: str) -> str:
    """Return the title that a run's study has given a table, or else ""."""
    for file in run.folder.glob(f"studies/*/{name}.csv"):
        return store.load_index(file.parent).get(name, "")
    return ""


def _cells_of_table(table: pd.DataFrame) -> dict[tuple[str, str], float]:
    """Return the numbers of a table by row and column. The first column names rows."""
    labels = table.iloc[:, 0].astype(str)
    numbers = table.iloc[:, 1:].select_dtypes("number")
    cells = {}
    for label, row in zip(labels, numbers.to_dict("records"), strict=False):
        for column, value in row.items():
            if not str(column).endswith(_COMPANION_ENDINGS):
                cells[label, str(column)] = value
    return cells


def _cells_of_scorecard(
    run: StoredRun, printed_cells: pd.DataFrame
) -> dict[tuple[str, str], float]:
    """Return the numbers of a table that the scorecard holds, by row and column."""
    computed = run.read_table("scorecard.csv").set_index("id")["computed"]
    return {
        (cell["row"], cell["column"]): computed[cell["id"]]
        for cell in printed_cells.to_dict("records")
        if cell["id"] in computed.index
    }


def _join_cells(
    values: dict[str, dict[tuple[str, str], float]], printed_cells: pd.DataFrame
) -> pd.DataFrame:
    """Set the cells of the runs, given by their letters, beside the published ones."""
    cells_of_a = values.get("A", {})
    cells_of_b = values.get("B", {})
    printed = printed_cells.set_index(_CELL)["published"].to_dict()

    rows = [
        (*cell, cells_of_a.get(cell), cells_of_b.get(cell), printed.get(cell))
        for cell in cells_of_a | cells_of_b | printed
    ]
    cells = pd.DataFrame(rows, columns=[*_CELL, "a", "b", "published"], dtype=object)
    cells = cells.astype({"a": float, "b": float})
    return cells.assign(status=status.of_numbers(cells["a"], cells["b"]))
