"""Describe a table as a reader sees it, whether in Markdown, LaTeX or HTML.

All text is plain Unicode, which each format must escape. Numbers are already rounded.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import Literal

MARK = "†"
"""The sign that follows a value which does not reproduce the published one."""

Source = Literal["", "run", "period", "published"]
"""Whose value a cell holds. It is empty where a table compares nothing."""


@dataclass(frozen=True)
class Cell:
    """One number, or some words.

    Attributes
    ----------
    text
        The content, without the mark. It is empty where there is no value.
    source
        Whether the value is this run's, ours on the inputs of the paper's time, or the
        published one.
    marked
        Whether `MARK` must follow the text.
    """

    text: str
    source: Source = ""
    marked: bool = False


@dataclass(frozen=True)
class Column:
    """The heading and the alignment of a column.

    Attributes
    ----------
    heading
        The text directly above the cells.
    group
        A heading above that one, which spans the neighbours that have the same group.
    numeric
        Whether the cells are set flush right. Words are set flush left, and may wrap.
    """

    heading: str
    group: str = ""
    numeric: bool = True


@dataclass(frozen=True)
class Row:
    """A cell for each column. A rule or a gap precedes a row that starts a block."""

    cells: list[Cell]
    starts_block: bool = False


@dataclass(frozen=True)
class LaidOutTable:
    """A table with its caption, its headings and the text of each cell.

    Attributes
    ----------
    title
        What the table shows, without a full stop.
    notes
        Whole sentences that follow the title, on the inputs and on how to read it.
    columns, rows
        The headings and the body. The first column names the rows.
    """

    title: str
    notes: list[str]
    columns: list[Column]
    rows: list[Row]

    @property
    def caption(self) -> str:
        """Return the title and the notes as one paragraph."""
        return " ".join([f"{self.title}.", *self.notes])

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Return the upper row of headings, each with the number of columns below it.

        The list is empty if no column has a group. Otherwise it covers every column.
        """
        names = [column.group for column in self.columns]
        if not any(names):
            return []
        return [(name, len(list(members))) for name, members in groupby(names)]
