"""Write tables as CSV, Markdown and LaTeX, and read the published values for them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from isostasy.files import store
from isostasy.files.store import PathLike, Tables
from isostasy.reporting.tables import captions, layouts, plain, side_by_side
from isostasy.reporting.tables.description import LaidOutTable
from isostasy.reporting.tables.latex import to_latex
from isostasy.reporting.tables.markdown import to_markdown

if TYPE_CHECKING:
    from isostasy.pipeline.settings import Settings


def read_cells(path: PathLike) -> pd.DataFrame:
    """Read the published values with ours beside them, from ``studies/cells.csv``.

    A published value stays text, so that it keeps its printed digits.
    """
    return pd.read_csv(
        path,
        dtype={"row": str, "published": str},
        keep_default_na=False,
        na_values={"computed": [""], "period_computed": [""]},
    )


def write_side_by_side(
    folder: Path,
    tables: Tables,
    settings: Settings,
    cells: pd.DataFrame | None = None,
    period_tables: Tables | None = None,
) -> None:
    """Write every table into ``folder``, with any published values beside ours.

    ``cells`` are the published values with ours, as `read_cells` returns them.
    ``period_tables`` are the same paper's tables on the inputs of its time.
    """
    for name, table in tables.items():
        inputs = captions.describe_inputs(name, settings, tables)
        period_inputs = []
        if period_tables and name in period_tables:
            period_inputs = captions.describe_inputs(
                name, settings, period_tables, of_period=True
            )
        laid_out = side_by_side.lay_out(name, table, cells, inputs, period_inputs)
        values = side_by_side.add_published_columns(name, table, cells)
        _write(folder, name, values, laid_out)


def write_plain(
    folder: Path,
    tables: Tables,
    settings: Settings,
    published: pd.DataFrame,
    *,
    of_period: bool = False,
) -> None:
    """Write those of the tables that a paper prints, with our values alone.

    They go into ``plain/`` within ``folder``, or into ``period/`` if the ``tables`` are
    on the inputs of the paper's time. ``published`` comes from `read_published`.
    """
    subfolder = "period" if of_period else "plain"
    for name, table in tables.items():
        printed = published[published["table"] == name]
        if printed.empty:
            continue
        values, laid_out = plain.lay_out(
            table.frame,
            printed,
            layouts.of_table(name, settings),
            degree=captions.highest_degree(name, settings, of_period=of_period),
            inputs=captions.describe_inputs(
                name, settings, tables, of_period=of_period
            ),
        )
        _write(folder, f"{subfolder}/{name}", values, laid_out)


def _write(folder: Path, name: str, values: pd.DataFrame, table: LaidOutTable) -> None:
    """Write a table's unrounded ``values`` as CSV, and the table itself in print.

    ``name`` is the files' path within ``folder``, such as ``plain/rummel_table_2``.
    That table has the LaTeX label ``tab:plain:rummel_table_2``.
    """
    label = "tab:" + name.replace("/", ":")
    store.save_text(folder / f"{name}.csv", store.csv_text(values))
    store.save_text(folder / f"{name}.md", to_markdown(table))
    store.save_text(folder / f"{name}.tex", to_latex(table, label))
