"""Write a table as CSV, Markdown and LaTeX, and read the published values for it."""

from pathlib import Path

import pandas as pd

from isostasy.files import store
from isostasy.files.store import PathLike
from isostasy.reporting.tables.description import LaidOutTable
from isostasy.reporting.tables.latex import to_latex
from isostasy.reporting.tables.markdown import to_markdown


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


def write(folder: Path, name: str, values: pd.DataFrame, table: LaidOutTable) -> None:
    """Write a table's unrounded ``values`` as CSV, and the table itself in print.

    ``name`` is the files' path within ``folder``, such as ``plain/rummel_table_2``.
    That table has the LaTeX label ``tab:plain:rummel_table_2``.
    """
    label = "tab:" + name.replace("/", ":")
    store.save_text(folder / f"{name}.csv", store.csv_text(values))
    store.save_text(folder / f"{name}.md", to_markdown(table))
    store.save_text(folder / f"{name}.tex", to_latex(table, label))
