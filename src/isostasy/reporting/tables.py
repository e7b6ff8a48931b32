"""Tables as CSV, Markdown and LaTeX, with each published value beside ours."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from isostasy.files import store
from isostasy.files.store import PathLike, Table

Printed = Mapping[tuple[str, str], str]

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "°": r"$^\circ$",
    "²": "$^2$",
    "³": "$^3$",
    "⁶": "$^6$",
    "π": r"$\pi$",
    "ρ": r"$\rho$",
    "σ": r"$\sigma$",
    "β": r"$\beta$",
    "ö": r"\"o",
}


def printed(published: pd.DataFrame, name: str) -> Printed:
    """The published cells of one table, by row and column."""
    own = published[published["table"] == name]
    return dict(zip(zip(own["row"], own["column"], strict=True), own["published"], strict=True))


def number(value: Any, like: str | None = None) -> str:
    """A cell as text: three or four significant digits, or one decimal more than a published value.

    >>> number(3.14159), number(1234.5), number(2.5e-7), number(0.04288, like="0.042"), number(float("nan"))
    ('3.14', '1234', '2.50e-07', '0.0429', '')
    """
    if not isinstance(value, float):
        return {"True": "yes", "False": "no"}.get(str(value), "" if pd.isna(value) else str(value))
    if math.isnan(value):
        return ""
    if like is not None:
        return f"{value:.{len(like.partition('.')[2]) + 1}f}"
    if value % 1 == 0 and abs(value) < 1e6:
        return f"{value:.0f}"
    if not 1e-4 <= abs(value) < 1e6:
        return f"{value:.2e}"
    return f"{value:.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"


def cells(frame: pd.DataFrame, published: Printed) -> list[list[tuple[str, str | None]]]:
    """Each cell's text, and the published value if it has one."""
    rows = []
    for row in frame.to_dict("records"):
        theirs = [published.get((str(next(iter(row.values()))), column)) for column in row]
        rows.append([(number(value, like), like) for value, like in zip(row.values(), theirs, strict=True)])
    return rows


def _text_rows(table: Table, published: Printed) -> tuple[str, list[list[str]]]:
    body = [[f"{ours} ({theirs})" if theirs else ours for ours, theirs in row] for row in cells(table.frame, published)]
    return table.title + ("; published values in brackets" if published else ""), [list(table.frame.columns), *body]


def markdown(table: Table, published: Printed) -> str:
    """A titled pipe table."""
    title, (header, *body) = _text_rows(table, published)
    rule = ["---:" if dtype.kind in "if" else ":---" for dtype in table.frame.dtypes]
    lines = [
        "| " + " | ".join(re.sub(r"([|<*\\])", r"\\\1", cell) for cell in row) + " |" for row in (header, rule, *body)
    ]
    return f"**{title}**\n\n" + "\n".join(lines) + "\n"


def latex(table: Table, published: Printed) -> str:
    """A table environment in plain ASCII, for the booktabs package."""
    title, rows = _text_rows(table, published)
    escape = str.maketrans(_LATEX)
    header, *body = (" & ".join(cell.translate(escape) for cell in row) + r" \\" for row in rows)
    alignment = "".join("r" if dtype.kind in "if" else "l" for dtype in table.frame.dtypes)
    opening = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{title.translate(escape)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
    ]
    return "\n".join(
        [*opening, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
    )


def side_by_side(frame: pd.DataFrame, published: Printed) -> pd.DataFrame:
    """The table with a column of published values after each column that has any."""
    columns = {}
    for column in frame:
        columns[column] = frame[column]
        theirs = [published.get((str(label), column)) for label in frame.iloc[:, 0]]
        if any(theirs):
            columns[f"{column} (published)"] = pd.Series(theirs, frame.index)
    return pd.DataFrame(columns)


def write(path: PathLike, tables: Mapping[str, Table], published: pd.DataFrame) -> None:
    """Write a folder with each table in all three formats."""
    with store.atomic(path, folder=True) as folder:
        for name, table in tables.items():
            theirs = printed(published, name)
            texts = {
                "csv": store.csv_text(side_by_side(table.frame, theirs)),
                "md": markdown(table, theirs),
                "tex": latex(table, theirs),
            }
            for suffix, text in texts.items():
                (folder / f"{name}.{suffix}").write_text(text, encoding="utf-8")
        store.save_index(folder, {name: table.title for name, table in tables.items()})
