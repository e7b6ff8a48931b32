"""Write a laid-out table as Markdown."""

import re

from isostasy.reporting.tables.description import MARK, Cell, Column, LaidOutTable

# An underscore starts emphasis only at the edge of a word.
_MARKUP = re.compile(r"[\\|<*`$~\[\]]|\b_|_\b")


def to_markdown(table: LaidOutTable) -> str:
    """Return the title in bold on the first line, then the notes, then a pipe table."""
    header = [_heading(column) for column in table.columns]
    alignments = ["---:" if column.numeric else ":---" for column in table.columns]
    body = [[_cell(cell) for cell in row.cells] for row in table.rows]
    lines = ["| " + " | ".join(texts) + " |" for texts in (header, alignments, *body)]

    paragraphs = [f"**{_escape(table.title)}**"]
    if table.notes:
        paragraphs.append(_escape(" ".join(table.notes)))
    paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs) + "\n"


def _heading(column: Column) -> str:
    """Return a column's heading after its group, since Markdown has one header row."""
    if column.group:
        return _escape(f"{column.group}: {column.heading}")
    return _escape(column.heading)


def _cell(cell: Cell) -> str:
    """Return the text of a cell, with its mark if it has one."""
    text = _escape(cell.text)
    return text + MARK if cell.marked else text


def _escape(text: str) -> str:
    """Return a text on one line, in which no character acts as markup."""
    one_line = " ".join(text.split())
    return _MARKUP.sub(r"\\\g<0>", one_line)
