"""The whole workflow at a low degree, through the command line, in folders of its own."""

import html
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT, run

import isostasy
from isostasy.reporting.scorecard import COLUMNS

HOSTILE = "<img src=x onerror=alert(1)>&.csv"
CONFIG = {
    "degree": 24,
    "region": [170, -128, 50, 72],
    "inputs": {"picks": {"path": HOSTILE, "datum": "surface"}},
    "references": {"regional": {"path": "moho.nc", "units": "km"}},
    "fused": {"regional": {"sigma_km": 3}},
    "exact": {
        "calibration": "picks",
        "block_deg": 5,
        "ensemble": 4,
        "mantle_layers": [{"top_km": 100, "bottom_km": 200, "density": "mantle.nc"}],
    },
    "combined": {"blocks_deg": [5]},
    "sweeps": {
        "listed": {"list": [{"vmm.solver": "second_order_iterative", "vmm.density_contrast": c} for c in (50, 450)]},
        "cube": {"model": "exact", "latin_hypercube": {"samples": 4, "ranges": {"exact.ocean_contrast": [400, 600]}}},
    },
    "figures": {"pdf": True},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workflow")
    header, *rows = (ROOT / "data/alaska_picks.txt").read_text().splitlines()
    dated = [f"{row} {2010 + i % 8}" for i, row in enumerate(rows)]
    (folder / HOSTILE).write_text("\n".join([f"{header} year", *dated, "0 99 30 1 lost 2000\n"]))
    axes = {"lat": np.arange(55, 70, 0.5), "lon": np.arange(200, 220, 0.5)}
    xr.DataArray(np.full((30, 40), 35.0), axes, ("lat", "lon")).to_netcdf(folder / "moho.nc")
    pattern = np.zeros((2, 3, 3))
    pattern[0, 2, 2] = 2
    isostasy.to_grid(pattern, 10).assign_attrs(units="kg/m3").to_netcdf(folder / "mantle.nc")
    return folder, run(folder, config=CONFIG)


@pytest.fixture
def results(finished):
    return finished[0] / "results/default"


def test_a_run_ends_with_its_headlines(finished):
    ending = finished[1]
    for words in (
        "RMS misfit",
        "combined at picks in withheld 5° blocks",
        "At later picks, km RMS: fused",
        "1 rows of the picks 'picks' were skipped",
        "results/default/report.html",
    ):
        assert words in ending


def test_a_second_run_does_nothing(finished):
    assert "Nothing to be done" in run(finished[0])


def test_grids_have_their_public_names_and_provenance(results):
    grids = xr.load_dataset(results / "stripping/corrections.nc")
    parts = sum(grids[name] for name in ("disturbance", "topography", "bathymetry", "ice", "sediments"))
    assert np.allclose(parts, grids["refined"])
    assert (grids["refined"].units, grids["lat"].values[0], grids["lon"].values[-1]) == ("mGal", -89.5, 179.5)
    for model in ("vmm", "vmm_anomaly", "airy", "exact", "combined", "fused"):
        moho = xr.load_dataset(results / f"moho/{model}.nc")
        assert ("moho_sigma" in moho) == (model in ("exact", "combined", "fused"))
        assert (moho.attrs["format_version"], moho.attrs["isostasy_version"]) == (1, isostasy.__version__)
        assert '"degree": 24' in moho.attrs["settings"]
        assert re.search('"inputs.relief": "[0-9a-f]{64}"', moho.attrs["input_sha256"])
        tibet, pacific = isostasy.sample(results / f"moho/{model}.nc", [88, -140], [33, 10])
        assert tibet > 45 > 25 > pacific, model  # `exact` is calibrated on Alaska alone here


def test_the_stripped_field_lies_on_the_surface_and_its_coefficients_give_it_anywhere(results):
    field = xr.load_dataset(results / "stripping/field.nc").sel(lon=[88.5, -140.5], lat=32.5)
    assert field["height"].values[0] > 4000 > field["height"].values[1] == 0
    assert field["stripped_disturbance"].values[0] < -300 < 300 < field["stripped_disturbance"].values[1]
    stripped = isostasy.read_gravity(results / "coefficients/stripped.gfc")
    found = stripped.at("disturbance", field["lon"], 32.5, height=field["height"])
    assert found * 1e5 == pytest.approx(field["stripped_disturbance"].values, abs=1e-3)


def test_tables_have_their_public_columns(results):
    public = {
        "airy/depths.csv": "degree criterion_1_km criterion_2_km criterion_3_km vening_meinesz_km",
        "moho/comparison.csv": "model reference region weighting mean_km std_km rms_km min_km max_km correlation",
        "moho/closed_loop.csv": "method lmax rms_m max_m iterations converged",
        "moho/cross_validation.csv": "model block_deg rms_km within_1_sigma within_2_sigma",
        "moho/forecast.csv": "model rms_km cells",
        "scorecard.csv": " ".join(COLUMNS),
    }
    for name, columns in public.items():
        assert " ".join(pd.read_csv(results / name).columns).startswith(columns)
    assert {path.suffix for path in results.glob("tables/rummel_table_2.*")} == {".csv", ".md", ".tex"}
    assert len(list(results.glob("figures/*/*.pdf"))) == len(list(results.glob("figures/*/*.png"))) > 35


def test_the_comparison_is_cut_to_the_region_and_says_what_was_seen(results):
    table = (
        pd.read_csv(results / "moho/comparison.csv")
        .query("weighting == 'plain' and region == 'region'")
        .set_index(["model", "reference"])
    )
    box = {"lat": slice(50, 72)}
    error = (
        xr.load_dataset(results / "moho/airy.nc")["moho_depth"]
        - xr.load_dataset(results / "inputs/crust1.nc")["moho_depth"]
    ).sel(box)
    inside = error.where((error["lon"] > 170) | (error["lon"] < -128))
    assert table.loc[("airy", "crust1"), "rms_km"] == pytest.approx(float(np.sqrt((inside**2).mean())))
    assert "NOT INDEPENDENT" in table.loc[("combined", "picks"), "note"]
    assert "fitted" in table.loc[("exact", "picks"), "note"]
    assert "LITHO1.0" in table.loc[("exact", "crust1"), "note"]
    assert table.loc[[("fused", name) for name in ("picks", "crust1", "regional")], "note"].str.match("NOT IND").all()
    assert 250 < table.loc[("vmm", "regional"), "cells"] < 340


def test_the_scorecard_follows_its_rule_and_drops_default_notes(results):
    card = pd.read_csv(results / "scorecard.csv")
    assert ((card["computed"] - card["published"]).abs() <= card["tolerance"]).equals(card["verdict"] == "reproduced")
    assert ((card["period_computed"] - card["published"]).abs() <= card["tolerance"]).equals(
        card["period_verdict"] == "reproduced"
    )
    assert card.query("verdict == 'differs'")["note"].str.match("Shown by|Within the spread|Guess").all()
    assert not card["note"].str.contains("6.67e-11|mislabelled", na=False).any()


def test_a_diverging_member_is_a_row(results):
    table = pd.read_csv(results / "sweeps/listed.csv")
    assert table["status"].tolist() == ["diverged", "converged"]
    assert table["best"].tolist() == table["rms_km"].notna().tolist() == [False, True]
    assert pd.read_csv(results / "sweeps/cube.csv")["rms_km"].nunique() == 4


def test_the_report_is_self_contained_and_escaped(results):
    page = (results / "report.html").read_text()
    assert HOSTILE not in page
    assert html.escape(HOSTILE) in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert page.count("<img ") >= len(list(results.glob("figures/*/*.png")))


def test_snakemakes_own_report_lists_captioned_results(finished, tmp_path):
    run(finished[0], "--report", tmp_path / "snakemake.html")
    page = (tmp_path / "snakemake.html").read_text()
    assert "figure_7" in page
    assert "Every published value" in page


def test_a_bad_setting_stops_before_any_job(tmp_path):
    output = run(tmp_path, config={"vmm": {"solvr": "exact"}}, check=False)
    assert "did you mean 'solver'" in output
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


def test_a_bad_file_stops_with_one_line_and_no_result(tmp_path):
    shutil.copy(ROOT / "data/seafloor_age.nc", tmp_path)
    output = run(tmp_path, "stripping", config={"degree": 24, "inputs": {"relief": "seafloor_age.nc"}}, check=False)
    assert re.search("Error: seafloor_age.nc: has .* missing values", output)
    assert "Traceback" not in output
    assert not list(tmp_path.glob("results/default/*/relief.nc"))
