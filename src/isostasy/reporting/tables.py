"""Tables as CSV, Markdown and LaTeX, with each published value and that of the period beside ours."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from isostasy.files import store
from isostasy.files.store import PathLike, Table
from isostasy.reporting import headings, typeset

Printed = Mapping[tuple[str, str], tuple[str, float]]
"""By row and column: the published value as printed, and ours on the inputs of the period."""


def read_cells(path: PathLike) -> pd.DataFrame:
    """The published cells with our values, as the scorecard stores them."""
    return pd.read_csv(
        path,
        dtype={"row": str, "published": str},
        keep_default_na=False,
        na_values={"computed": [""], "period_computed": [""]},
    )


def printed(published: pd.DataFrame, name: str) -> Printed:
    """The published cells of one table, by row and column."""
    own = published[published["table"] == name]
    return dict(
        zip(
            zip(own["row"], own["column"], strict=True),
            zip(own["published"], own["period_computed"], strict=True),
            strict=True,
        )
    )


def number(value: Any, like: str | None = None) -> str:
    """A cell as text: three or four significant digits, or one decimal more than a published value.

    >>> number(3.14159), number(1234.5), number(2.5e-7), number(0.04288, like="0.042"), number(float("nan"))
    ('3.14', '1234', '2.50e-07', '0.0429', '')
    """
    if not isinstance(value, float):
        return {"True": "yes", "False": "no"}.get(
            str(value), "" if pd.isna(value) else str(value)
        )
    if math.isnan(value):
        return ""
    if like is not None:
        return f"{value:.{len(like.partition('.')[2]) + 1}f}"
    if value % 1 == 0 and abs(value) < 1e6:
        return f"{value:.0f}"
    if not 1e-4 <= abs(value) < 1e6:
        return f"{value:.2e}"
    return f"{value:.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"


def _plain(row: Mapping[Any, Any], column: str) -> str:
    """A cell without a published value. The statistics of one field all get the decimals of its RMS."""
    value, layout = row[column], headings.layout(column)
    if not isinstance(value, float) or not math.isfinite(value):
        return headings.MODELS.get(value) or number(value)
    if column in ("min", "max", "mean", "std") and 1e-4 < row.get("rms", 0) < 1e6:
        layout = f".{len(number(row['rms']).partition('.')[2])}f"
    return format(value, f"z{layout}") if layout else number(value)


def cells(
    frame: pd.DataFrame, published: Printed
) -> list[list[tuple[str, str | None, str | None]]]:
    """Each cell's text, that of the period if the table differs there, and the published value if it has one."""
    rows = []
    for row in frame.to_dict("records"):
        others = [
            published.get((str(next(iter(row.values()))), column), (None, math.nan))
            for column in row
        ]
        rows.append(
            [
                (
                    number(row[column], like) if like else _plain(row, column),
                    number(period, like),
                    like,
                )
                for column, (like, period) in zip(row, others, strict=True)
            ]
        )
    differs = any(like and period != ours for row in rows for ours, period, like in row)
    return [
        [
            (ours, period if differs and like else None, like)
            for ours, period, like in row
        ]
        for row in rows
    ]


def _text_rows(table: Table, published: Printed) -> tuple[str, list[list[str]]]:
    found = cells(table.frame, published)
    body = [
        [
            " ".join(
                filter(None, [ours, period and f"[{period}]", like and f"({like})"])
            )
            for ours, period, like in row
        ]
        for row in found
    ]
    key = "; published values in round brackets" * bool(published)
    key += ", and ours on the inputs of the period in square ones" * any(
        cell[1] for row in found for cell in row
    )
    return table.title + key, [list(map(headings.heading, table.frame.columns)), *body]


def markdown(table: Table, published: Printed) -> str:
    """A titled pipe table."""
    title, (header, *body) = _text_rows(table, published)
    rule = ["---:" if dtype.kind in "if" else ":---" for dtype in table.frame.dtypes]
    lines = [
        "| " + " | ".join(re.sub(r"([|<*\\])", r"\\\1", cell) for cell in row) + " |"
        for row in (header, rule, *body)
    ]
    return f"**{title}**\n\n" + "\n".join(lines) + "\n"


def latex(table: Table, published: Printed) -> str:
    """Table environments in plain ASCII, for the booktabs package."""
    title, rows = _text_rows(table, published)
    return typeset.floats(
        title, rows, [dtype.kind in "if" for dtype in table.frame.dtypes]
    )


def side_by_side(frame: pd.DataFrame, published: Printed) -> pd.DataFrame:
    """The table with the published and the period's values after each column that has any."""
    columns = {}
    for column in frame:
        columns[column] = frame[column]
        others = [
            published.get((str(label), column), (None, math.nan))
            for label in frame.iloc[:, 0]
        ]
        if any(like for like, _ in others):
            for name, values in zip(
                ("published", "period"), zip(*others, strict=True), strict=True
            ):
                columns[f"{column} ({name})"] = pd.Series(values, frame.index)
    return pd.DataFrame(columns)


def write(
    folder: PathLike, tables: Mapping[str, Table], published: pd.DataFrame | None = None
) -> None:
    """Write each table into a folder, in all three formats."""
    for name, table in tables.items():
        theirs = {} if published is None else printed(published, name)
        texts = {
            "csv": store.csv_text(side_by_side(table.frame, theirs)),
            "md": markdown(table, theirs),
            "tex": latex(table, theirs),
        }
        for suffix, text in texts.items():
            store.save_text(f"{folder}/{name}.{suffix}", text)
