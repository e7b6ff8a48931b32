"""Users' text in the CSV files that we write, which no spreadsheet may compute."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from inputs import grid

from isostasy.files import store
from isostasy.reporting import queries

FORMULAS = [
    "=1+1",
    '=HYPERLINK("a", "b")',
    "+A1",
    "-2+3",
    "-1-1",
    "@SUM(A1:A2)",
    "\t=1",
    "\r=1",
    " =1",
    "-inf",
]
NUMBERS = ["-12.5", "+3", "-1e-3", "-12,5", "-.5", "+1.5D+03", "-1,234.5", "-5%"]
OTHER_TEXT = ["a=b", "a\r=1", "a\r\n=1", "'t Zandt", "'=1", "''-x", "'-5", "NA"]


def cells(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_formula_becomes_text_in_a_cell_and_in_a_name(dtype):
    frame = pd.DataFrame({"=name": pd.Series(FORMULAS, dtype=dtype)})
    assert cells(store.csv_text(frame)) == [[f"'{x}"] for x in ["=name", *FORMULAS]]


def test_numbers_stay_numbers_even_as_text():
    frame = pd.DataFrame({"-1": NUMBERS, "float": -1 / 3, "whole": -2, "end": -np.inf})
    assert cells(store.csv_text(frame)) == [
        ["-1", "float", "whole", "end"],
        *([text, "-0.3333333333", "-2", "-inf"] for text in NUMBERS),
    ]


def test_a_carriage_return_within_a_cell_starts_no_row():
    assert store.csv_text(pd.DataFrame({"a": ["b\r=1"]})) == 'a\n"b\r=1"\n'


def test_a_table_is_read_back_as_it_was(tmp_path):
    texts = [*FORMULAS, *NUMBERS, *OTHER_TEXT, np.nan]
    frame = pd.DataFrame({"@table": texts, "depth": -1.5})
    original = frame.copy()
    store.save_tables(tmp_path / "tables", {"a": store.Table("title", frame)})
    pd.testing.assert_frame_equal(store.load(tmp_path / "tables")["a"].frame, original)
    pd.testing.assert_frame_equal(frame, original)


def test_sample_escapes_the_users_columns_only_once(tmp_path):
    grid().rename("z").to_netcdf(tmp_path / "grid.nc")
    (tmp_path / "0.csv").write_text("lon,lat,+note,+note\n-70.50,-20,=1+1,+3\n")
    for step in (0, 1):
        output = tmp_path / f"{step + 1}.csv"
        queries.sample(
            str(tmp_path / "grid.nc"),
            points_file=str(tmp_path / f"{step}.csv"),
            output=output,
        )
        names, row = cells(output.read_text())
        assert names[:4] == ["lon", "lat", "'+note", "'+note"]
        assert row[:4] == ["-70.50", "-20", "'=1+1", "+3"]
