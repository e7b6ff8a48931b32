"""The printed tables: their layouts, their cells, their marks and their captions."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from isostasy.files.store import Table
from isostasy.papers import layout
from isostasy.papers.published import add_computed_values, read_published
from isostasy.pipeline import config, settings
from isostasy.reporting import tables
from isostasy.reporting.tables import captions, files, latex, markdown, numbers

PUBLISHED = read_published(ROOT / "data/published/published.csv")
JUDGED = PUBLISHED[PUBLISHED["reading_of"] == ""]
NAMES = list(PUBLISHED["table"].unique())
DEFAULTS = settings.load()
ONE_NUMBER = re.compile(r"−?\d+(\.\d+)?")


def papers_tables(factor=1.0):
    """Return tables that hold the published values, in another order and with extras."""
    parameters = {"density contrast (kg/m³)": 412.0, "normal depth (km)": 21.56}
    made = {"tenzer_parameters": layout.table_of_values("Parameters", parameters)}
    for name, cells in PUBLISHED.groupby("table"):
        values = cells.assign(value=factor * cells["published"].astype(float))
        frame = values.pivot(index="row", columns="column", values="value").fillna(7.0)
        frame.loc["a row of ours"] = 7.0
        if "value" not in frame:
            frame["ours"] = 7.0
        made[name] = Table(name, frame.reset_index())
    return made


def configured(**overrides):
    """Return settings with some changes, whose files need not exist."""
    return settings.validate_values(config.merge(DEFAULTS.plain, overrides))


def read_markdown(path):
    """Return the headings of a Markdown table, and its rows."""
    lines = path.read_text(encoding="utf-8").splitlines()
    header, _, *rows = (line[2:-2].split(" | ") for line in lines if line[:1] == "|")
    return header, rows


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    files.write_plain(folder, papers_tables(), DEFAULTS, PUBLISHED)
    return folder / "plain"


@pytest.mark.parametrize("name", NAMES)
def test_the_published_values_are_printed_as_the_paper_prints_them(plain, name):
    values = pd.read_csv(plain / f"{name}.csv", dtype={"row": str}).set_index("row")
    _, rows = read_markdown(plain / f"{name}.md")
    shown = pd.DataFrame([row[1:] for row in rows], values.index, values.columns)

    cells = JUDGED[JUDGED["table"] == name]
    assert set(shown.index) == set(cells["row"])
    assert set(shown.columns) == set(cells["column"])
    for cell in cells.itertuples():
        assert shown.loc[cell.row, cell.column] == cell.published.replace("-", "−")
    assert shown.map(ONE_NUMBER.fullmatch).notna().all(axis=None)


def test_rummels_tables_have_his_headings_and_his_order(plain):
    header, rows = read_markdown(plain / "rummel_table_5.md")
    variable = [f"Variable D: {number}" for number in (1, 2, 3)]
    assert header == [
        "Degree",
        "Observed",
        "Fixed D: 30 km",
        *variable,
        "Vening Meinesz",
    ]
    assert rows[0] == ["15", "3.0", "0.9", "3.0", "1.1", "1.6", "0.8"]
    assert [row[0] for row in rows[-4:]] == ["180", "2–180", "15–180", "30–180"]

    source = (plain / "rummel_table_3.tex").read_text(encoding="ascii")
    assert source.count(r"\multicolumn{3}") == 4
    assert source.count(r"\toprule") == 1
    assert "D = 30 km & 20.64 & 16.27 & 15.43 & 30.57 & 2.30 & 1.46 & 81.48" in source


def test_a_run_of_low_degree_prints_only_what_it_reaches(tmp_path):
    models = ["fixed D", "criterion I", "criterion II", "criterion III"]
    row = dict.fromkeys([*models, "Vening Meinesz"], 0.12345)
    table = layout.table_from_rows("", "degree", {2: row, 20: row, "2-24": row})
    low = configured(degree=24, airy={"depth_km": 25})
    files.write_plain(tmp_path, {"rummel_table_4": table}, low, PUBLISHED)

    path = tmp_path / "plain/rummel_table_4.md"
    header, rows = read_markdown(path)
    assert header[1] == "Fixed D: 25 km"
    assert [row[:2] for row in rows] == [
        ["2", "0.12"],
        ["20", "0.12"],
        ["2–24", "0.123"],
    ]
    assert "to degree 24." in path.read_text(encoding="utf-8")
    assert "180" not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(-0.04, 1, "0.0"), (-0.0, None, "0"), (-1.26, 1, "−1.3"), (np.nan, 1, "")],
)
def test_a_number_has_a_real_minus_and_zero_has_none(value, decimals, text):
    assert numbers.format_value(value, decimals) == text


def test_a_correlation_of_two_cells_is_not_shown():
    frame = pd.DataFrame({"model": "vmm", "correlation": -1.0, "cells": [2, 40]})
    rows = tables.lay_out("comparison", Table("", frame)).rows
    assert [row.cells[1].text for row in rows] == ["", "−1.000"]


def test_each_source_has_a_cell_and_only_a_miss_has_a_mark():
    table = layout.table_from_rows("A_b & 5%", "row", {"[x|y]": {"σ (m²)": -1.234}})
    cells = pd.DataFrame(
        {
            "table": ["t"],
            "row": "[x|y]",
            "column": "σ (m²)",
            "published": "-1.3",
            "tolerance": 0.05,
            "computed": -1.234,
            "period_computed": -1.31,
        }
    )
    laid_out = tables.lay_out("t", table, cells)
    assert r"| \[x\|y\] | −1.23† | −1.31 | −1.3 |" in markdown.to_markdown(laid_out)

    source = latex.to_latex(laid_out, "tab:t")
    assert source.isascii()
    assert r"\caption{A\_b \& 5\%. " in source
    assert r"{[}x$|$y] & $-$1.23\rlap{$^\dagger$} & $-$1.31 & $-$1.3 \\" in source


def test_the_marks_of_a_run_are_the_verdicts_of_its_scorecard(small_run):
    results = small_run / "results/default"
    scorecard = pd.read_csv(results / "scorecard.csv").set_index("id")
    compared = 0
    for name in ("rummel_table_2", "rummel_table_4", "tenzer_moho"):
        values = pd.read_csv(results / f"tables/{name}.csv", dtype=str)
        header, rows = read_markdown(results / f"tables/{name}.md")
        shown = pd.DataFrame(rows, values.iloc[:, 0], [text.lower() for text in header])
        shown.columns = shown.columns.str.replace(r"\. dev\.|\.", "", regex=True)

        cells = JUDGED[(JUDGED["table"] == name) & JUDGED["row"].isin(shown.index)]
        for cell in cells.itertuples():
            for source, verdict in (("run", "verdict"), ("period", "period_verdict")):
                column = f"{cell.column.lower()}: {source}"
                if column in shown:
                    is_marked = shown.loc[cell.row, column].endswith("†")
                    assert is_marked == (scorecard.loc[cell.id, verdict] == "differs")
                    compared += 1
    assert compared > 100


def test_a_run_writes_each_printed_table_in_three_forms(small_run):
    folder = small_run / "results/default/tables"
    labels = []
    for name in NAMES:
        for form in ("", "plain/", "period/"):
            source = (folder / f"{form}{name}.tex").read_text(encoding="ascii")
            assert source.count(r"\caption") == 1, (form, name)
            labels += re.findall(r"\\label\{(.*)\}", source)
    assert len(set(labels)) == 3 * len(NAMES)

    both = pd.read_csv(folder / "rummel_table_2.csv")
    for form, column in (("plain", "criterion I"), ("period", "criterion I (period)")):
        alone = pd.read_csv(folder / form / "rummel_table_2.csv")
        assert alone["criterion I"].tolist() == pytest.approx(both[column].tolist())
    assert "EGM84" in (folder / "period/rummel_table_2.md").read_text(encoding="utf-8")


def caption(name, chosen, **options):
    return " ".join(captions.describe_inputs(name, chosen, papers_tables(), **options))


def test_a_caption_names_the_inputs_and_the_degree_that_were_used():
    relief = [{"path": "etopo1"}, {"path": "/data/my_dem.tif"}]
    inputs = {"gravity": {"path": "egm96-180"}, "relief": relief}
    chosen = configured(degree=360, inputs=inputs, airy={"geometry": "ellipsoid"})
    assert caption("rummel_table_2", chosen) == (
        "Inputs: EGM96 (gravity) and ETOPO1 bedrock with my_dem.tif (relief), to "
        "degree 180, with the masses on the ellipsoid."
    )
    assert "to degree 360." in caption("tenzer_gravity", chosen)
    assert "EGM" not in caption("sjoberg_text", chosen)

    of_period = caption("rummel_table_2", chosen, of_period=True)
    assert "EGM84 (gravity)" in of_period
    assert of_period.endswith("ETOPO5 generation (relief), to degree 180.")
    assert "EGM2008 (gravity)" in caption("tenzer_sweep", chosen)


def test_tenzers_caption_says_what_is_fitted_and_what_is_stripped():
    fitted = caption("tenzer_moho", DEFAULTS)
    assert "412 kg/m³, fitted to CRUST2.0" in fitted
    assert "21.6 km, taken from CRUST2.0" in fitted

    chosen = configured(
        vmm={"density_contrast": 412, "normal_depth_km": 21.56},
        stripping={"ice": False},
        inputs={"sediments": {"path": "basin.nc"}},
    )
    fixed = caption("tenzer_moho", chosen)
    assert "412 kg/m³, not fitted; the normal depth is 21.6 km." in fixed
    assert "sediments are from basin.nc, and there is no correction for ice." in fixed
    assert "are from CRUST2.0" in caption("tenzer_moho", chosen, of_period=True)


def test_a_long_table_continues_with_every_row_and_one_label():
    frame = pd.DataFrame({"degree": range(1000, 1200), "power": 0.5})
    source = latex.to_latex(tables.lay_out("t", Table("Long", frame)), "tab:t")
    assert source.count(r"\begin{table}") > 1
    assert source.count(r"\label") == 1
    degrees = re.findall(r"^(\d+) & 0.500", source, flags=re.MULTILINE)
    assert list(map(int, degrees)) == list(range(1000, 1200))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex on the PATH")
@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_the_papers_tables_fit_an_article_in_one_float_each(tmp_path, columns):
    awkward = "Höhen_50%_&_#1_{重力}_" + "W" * 40 + ".nc"
    chosen = configured(inputs={"relief": [{"path": "etopo1"}, {"path": awkward}]})
    ours = papers_tables(factor=1.3)
    cells = add_computed_values(PUBLISHED, ours, trials=None)
    cells["period_computed"] *= 1.1
    files.write_plain(tmp_path, ours, chosen, PUBLISHED)
    files.write_plain(tmp_path, ours, chosen, PUBLISHED, of_period=True)
    for name in NAMES:
        # The published columns alone, as a run has them.
        frame = ours[name].frame.drop(columns="ours", errors="ignore")
        ours[name] = Table(name, frame[frame["row"] != "a row of ours"])
    files.write_side_by_side(tmp_path, ours, chosen, cells, ours)

    sources = [path.read_text(encoding="ascii") for path in tmp_path.rglob("*.tex")]
    assert len(sources) > 3 * len(NAMES)
    assert {source.count(r"\begin{table") for source in sources} == {1}
    (tmp_path / "article.tex").write_text(
        rf"\documentclass[{columns}]{{article}}\usepackage{{booktabs}}"
        rf"\begin{{document}}{''.join(sources)}\end{{document}}"
    )
    for _ in range(2):  # LaTeX finds a repeated label on its second pass
        command = ["pdflatex", "-draftmode", "-interaction=batchmode", "article"]
        subprocess.run(command, cwd=tmp_path, check=True)
    log = (tmp_path / "article.log").read_text(errors="replace")
    assert not re.findall(r"Overfull.*|Float too large.*|multiply defined", log)
