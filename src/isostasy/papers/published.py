"""The values that the papers print, how near ours must come to them, and the trials that test why they differ."""

import re
from collections.abc import Mapping
from decimal import Decimal

import numpy as np
import pandas as pd

from isostasy.files.store import PathLike, Tables

KINDS = {
    "same_inputs": (
        0.0,
        "A value that needs no data, or the paper's own data, has no allowance.",
    ),
    "aggregate": (
        0.05,
        "A statistic over many degrees or cells may differ by 5%. The mean or an extreme of a field may differ by 5% "
        "of the field's spread or range, but by no more than 10% of the value.",
    ),
    "single_degree": (0.10, "A value at one degree may differ by 10%."),
    "correlation": (0.05, "A correlation r may differ by min(0.05, (1 − r)/2)."),
    "round_figure": (
        0.5,
        "A figure given as 'about' or 'of the order of' may differ by 50%.",
    ),
}
"""The allowance for each kind of quantity, on top of half the last printed digit."""

PERIOD = "the inputs of the period"
"""The trial that gives ``period_computed``."""

SPREAD = "gravity model "
"""How the names begin of the trials that only show how far a value moves between gravity models."""


def read_published(path: PathLike) -> pd.DataFrame:
    """The published values, as text so that their printed digits are kept, each with an ``id`` and a ``tolerance``.

    A row that is another ``reading_of`` a printed value names the row that stands for that value.
    """
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    names = zip(table["table"], table["row"], table["column"], strict=True)
    slugs = [
        ".".join(
            re.sub(r"\W+", "_", part.lower()).strip("_")
            for part in name
            if part != "value"
        )
        for name in names
    ]
    return table.assign(
        id=slugs,
        tolerance=list(
            map(tolerance, table["published"], table["kind"], table["scale"])
        ),
    )


def tolerance(published: str, kind: str, scale: str = "") -> float:
    """The absolute tolerance of a printed value. ``scale`` is the spread or range of a mean's or an extreme's field.

    >>> tolerance("0.080", "same_inputs"), tolerance("-70", "aggregate", "102"), tolerance("9", "aggregate", "705")
    (0.0005, 5.6, 1.4)
    """
    share, size = KINDS[kind][0], abs(float(published))
    if kind == "correlation":
        allowance = min(share, (1 - size) / 2)
    else:
        allowance = min(share * float(scale), size / 10) if scale else share * size
    return float(
        f"{0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent) + allowance:.10g}"
    )


def ours(published: pd.DataFrame, tables: Tables) -> pd.Series:
    """Our value of each published cell of these tables, by id; NaN where the run does not reach it."""
    cells, found = published[published["table"].isin(list(tables))], {}
    rows = {name: tables[name].frame.to_dict("records") for name in set(cells["table"])}
    for cell in cells.to_dict("records"):
        own = (
            row
            for row in rows[cell["table"]]
            if str(next(iter(row.values()))) == cell["row"]
        )
        found[cell["id"]] = float(next(own, {}).get(cell["column"], np.nan))
    return pd.Series(found, dtype=float)


def trials(values: Mapping[str, pd.Series]) -> pd.DataFrame:
    """`ours` of several trials as one table of ``trial``, ``id`` and ``value``."""
    return pd.concat(values, names=["trial", "id"]).rename("value").reset_index()
