"""Read the values that the papers print, and look up ours for comparison.

Each row of ``data/published/published.csv`` holds one printed value, and names the
table, row and column in which we compute the same quantity. We have reproduced the
value if the two differ by no more than its `tolerance`.

Where they differ by more, we look for the cause with *trials*, which recompute the
paper's values. The first trial uses the *inputs of the period*, the nearest that we
have to the paper's data. Each other trial changes one thing in those inputs or in the
method.
"""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isostasy.files.store import PathLike, Tables


class Allowance(NamedTuple):
    """How far our value may lie from a printed one, beyond the paper's rounding.

    Attributes
    ----------
    fraction
        The allowance as a fraction of the printed value. If that value is the mean or
        an extreme of a gridded field, it is a fraction of the field's spread or range.
        For a correlation it is the cap on the allowance. `tolerance` has the formulas.
    description
        The rule in words, for the report.
    """

    fraction: float
    description: str


ALLOWANCES = {
    "same_inputs": Allowance(
        0.0,
        "A value that needs no data, or the paper's own data, has no allowance.",
    ),
    "aggregate": Allowance(
        0.05,
        "A statistic over many degrees or cells may differ by 5%. The mean or an "
        "extreme of a field may differ by 5% of the field's spread or range, but by no "
        "more than 10% of the value.",
    ),
    "single_degree": Allowance(
        0.10,
        "A value at one degree may differ by 10%.",
    ),
    "correlation": Allowance(
        0.05,
        "A correlation r may differ by min(0.05, (1 − r)/2).",
    ),
    "round_figure": Allowance(
        0.5,
        "A figure given as 'about' or 'of the order of' may differ by 50%.",
    ),
}
"""The allowance for each entry of the file's column ``kind``. All are our own rules."""

PERIOD_TRIAL = "the inputs of the period"
"""The name of the trial that uses the inputs of the period and changes nothing.

`reporting.scorecard` shows this trial's values in its column ``period_computed``.
"""

GRAVITY_MODEL_TRIAL = "gravity model "
"""The prefix in the name of each trial that only swaps the gravity model.

These trials show how widely a value spreads between gravity models.
"""


def read_published(path: PathLike) -> pd.DataFrame:
    """Read the file of published values, and give each an id and a tolerance.

    Returns
    -------
    pandas.DataFrame
        One row for each value. The columns of the file stay text, so that a value
        keeps its printed digits, such as the last zero of 0.080.

        - ``table``, ``row``, ``column``: where our tables hold the same quantity.
        - ``published``, ``unit``, ``source``: the value, and where it is printed.
        - ``kind``, ``scale``: the arguments of `tolerance`.
        - ``reading_of``: usually empty. If the paper can be understood in several ways
          (*readings*), a value is listed once for each. Only the reading nearest to the
          paper's words is judged as reproduced or not. The other readings give the
          ``row`` of the judged reading in this column.
        - ``id``, ``tolerance``: the two columns that this function adds.
    """
    published = pd.read_csv(path, dtype=str, keep_default_na=False)
    ids = []
    tolerances = []
    for cell in published.to_dict("records"):
        ids.append(_cell_id(cell["table"], cell["row"], cell["column"]))
        tolerances.append(tolerance(cell["published"], cell["kind"], cell["scale"]))
    return published.assign(id=ids, tolerance=tolerances)


def _cell_id(table: str, row: str, column: str) -> str:
    """Join the names that locate a cell into one id, without spaces or capitals.

    The heading ``"value"``, of a table with a single column of numbers, is left out.

    >>> _cell_id("rummel_table_3", "fixed D", "anomaly (mGal) 2-180")
    'rummel_table_3.fixed_d.anomaly_mgal_2_180'
    >>> _cell_id("rummel_text", "root over height", "value")
    'rummel_text.root_over_height'
    """
    names = [name.lower() for name in (table, row, column) if name != "value"]
    slugs = [re.sub(r"\W+", "_", name).strip("_") for name in names]
    return ".".join(slugs)


def paper_of(value_id: str) -> str:
    """Return the word for the paper with which an id begins.

    >>> paper_of("rummel_text.root_over_height")
    'rummel'
    """
    return value_id.partition("_")[0]


def tolerance(published: str, kind: str, scale: str = "") -> float:
    """Return how far our value may lie from a printed one, in the unit of that value.

    The tolerance is half a unit of the last printed digit, plus an allowance. With the
    printed value v, and the fraction f of its kind in `ALLOWANCES`, the allowance is

        for a correlation:  min(f, (1 − |v|)/2)
        with a scale:       min(f · scale, |v|/10)
        otherwise:          f · |v|

    Parameters
    ----------
    published
        The value as it is printed.
    kind
        A key of `ALLOWANCES`.
    scale
        For the mean of a field, its standard deviation or RMS. For an extreme of a
        field, its range. Otherwise empty. The scale is text, in the unit of the value.

    Examples
    --------
    >>> tolerance("0.080", "same_inputs")
    0.0005
    >>> tolerance("-70", "aggregate", scale="102")
    5.6
    >>> tolerance("9", "aggregate", scale="705")
    1.4
    """
    fraction = ALLOWANCES[kind].fraction
    magnitude = abs(float(published))
    if kind == "correlation":
        # The nearer a correlation is to 1, the more a small difference means.
        allowance = min(fraction, (1 - magnitude) / 2)
    elif scale:
        # The error of a mean or an extreme grows with the size of its field. The cap
        # keeps a value that is small beside its field from passing too easily.
        allowance = min(fraction * float(scale), magnitude / 10)
    else:
        allowance = fraction * magnitude

    # A Decimal keeps the place of its last digit: "0.080" has the exponent −3.
    last_digit_unit = 10.0 ** int(Decimal(published).as_tuple().exponent)
    total = 0.5 * last_digit_unit + allowance

    # Ten significant digits drop the noise of binary fractions, as in 5.6000000000001.
    return float(f"{total:.10g}")


def look_up_computed(published: pd.DataFrame, tables: Tables) -> pd.Series:
    """Look up our counterpart of each published value, and return them by id.

    ``published`` comes from `read_published`, and ``tables`` holds our computed tables
    by name. A value is left out if its table is not among these. It is NaN if its table
    lacks the row or the column, as in a run that stops below degree 180.
    """
    cells = published[published["table"].isin(list(tables))]
    rows_by_table = {
        name: tables[name].frame.to_dict("records") for name in set(cells["table"])
    }
    computed = {}
    for cell in cells.to_dict("records"):
        rows = rows_by_table[cell["table"]]
        computed[cell["id"]] = _find_cell(rows, cell["row"], cell["column"])
    return pd.Series(computed, dtype=float)


def _find_cell(rows: list[dict[str, Any]], row_name: str, column: str) -> float:
    """Return the number in the named row and column, or NaN if there is none.

    Each of the ``rows`` maps the table's headings, in their order, to its cells.
    """
    for row in rows:
        # The first cell of a row is its name, which may be a number such as a degree.
        first_cell = next(iter(row.values()))
        if str(first_cell) == row_name:
            return float(row.get(column, np.nan))
    return np.nan


def add_computed_values(
    published: pd.DataFrame, tables: Tables, trials: pd.DataFrame | None
) -> pd.DataFrame:
    """Add our two values to each published one. The rows are then called *cells*.

    ``computed`` comes from ``tables``, which are on this run's inputs.
    ``period_computed`` comes from the trial on the inputs of the paper's time, among
    the ``trials`` of `stack_trials`. Both are NaN for a table that is not given.
    """
    on_run_inputs = look_up_computed(published, tables)

    # Sjöberg's paper uses no data and has no trials. Its values are the same in every
    # period.
    on_period_inputs = on_run_inputs.copy()
    if trials is not None:
        period_trial = trials[trials["trial"] == PERIOD_TRIAL]
        on_period_inputs.loc[period_trial["id"]] = period_trial["value"].to_numpy()

    ids = published["id"]
    return published.assign(
        computed=ids.map(on_run_inputs),
        period_computed=ids.map(on_period_inputs),
    )


def is_reproduced(values: pd.Series, cells: pd.DataFrame) -> pd.Series:
    """Return whether each of our values lies within the tolerance of the printed one.

    ``cells`` are rows of `read_published`, with the same index as ``values``. A value
    that is NaN does not reproduce.
    """
    gap = (values - cells["published"].astype(float)).abs()
    return gap / cells["tolerance"] <= 1


def stack_trials(values: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Stack the results of several trials into the columns trial, id and value.

    ``values`` maps the name of each trial to what `look_up_computed` returns for its
    tables.
    """
    stacked = pd.concat(values, names=["trial", "id"])
    return stacked.rename("value").reset_index()
