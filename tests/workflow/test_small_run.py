"""What the small run prints and writes, from its inputs to its report."""

import html
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pyshtools
import pytest
import rasterio
import xarray as xr
from conftest import ROOT
from explorer_checks import check_explorer
from shared_runs import HOSTILE, PRINTED

import isostasy
from isostasy.cli import main
from isostasy.files.readers.grids.crust import read_crust
from isostasy.reporting.scorecard import COLUMNS


@pytest.fixture
def results(small_run):
    return small_run / "results/default"


def test_a_run_ends_with_its_headlines(small_run):
    ending = (small_run / PRINTED).read_text(encoding="utf-8")
    for words in (
        "RMS misfit",
        "combined at picks in withheld 5° blocks",
        "At later picks, km RMS: fused",
        "1 rows of the picks 'picks' were skipped",
        "results/default/report.html",
    ):
        assert words in ending
    assert len(ending.splitlines()) < 70
    assert "jobid" not in ending
    # Here the user has chosen the reference of the fit.
    assert "is on the limit of its search" in ending


@pytest.mark.filterwarnings("ignore:.*lie outside the run's region")
def test_grids_have_their_public_names_and_provenance(results):
    grids = xr.load_dataset(results / "stripping/corrections.nc")
    parts = sum(
        grids[name]
        for name in ("disturbance", "topography", "bathymetry", "ice", "sediments")
    )
    assert np.allclose(parts, grids["refined"])
    assert (
        grids["refined"].units,
        grids["lat"].values[0],
        grids["lon"].values[-1],
    ) == ("mGal", -89.5, 179.5)
    for model in ("vmm", "vmm_anomaly", "airy", "exact", "combined", "fused"):
        moho = xr.load_dataset(results / f"moho/{model}.nc")
        assert ("moho_sigma" in moho) == (model in ("exact", "combined", "fused"))
        assert (moho.attrs["format_version"], moho.attrs["isostasy_version"]) == (
            1,
            isostasy.__version__,
        )
        assert '"degree": 24' in moho.attrs["settings"]
        assert re.search('"inputs.relief": "[0-9a-f]{64}"', moho.attrs["input_sha256"])
        tibet, pacific = isostasy.sample(
            results / f"moho/{model}.nc", [88, -140], [33, 10]
        )
        assert tibet > 45 > 25 > pacific, (
            model
        )  # `exact` is calibrated on Alaska alone here


@pytest.mark.parametrize("model", ["exact", "combined", "fused"])
def test_the_thicknesses_leave_out_water_and_ice_and_then_the_sediments(results, model):
    moho, crust = (
        xr.load_dataset(results / f"moho/{model}.nc"),
        read_crust(ROOT / "data/crust1.0.tar.xz"),
    )
    bedrock_km = (
        isostasy.read_grid(ROOT / "data/ETOPO1_bedrock.nc")
        .coarsen(lat=5, lon=5)
        .mean()
        .values
        / 1e3
    )
    error = moho["crustal_thickness"] - moho["moho_depth"] - bedrock_km
    assert (
        np.abs(error.sel(lat=slice(-85, 85))).max() < 0.1
    )  # nearer the poles, a plain mean is not one by area
    sediments = moho["crustal_thickness"] - moho["crystalline_thickness"]
    assert sediments.values == pytest.approx(crust.sediment_thickness / 1e3, abs=1e-6)
    assert moho["crystalline_thickness"].min() > 3 - 1e-6


def test_the_findings_give_the_independent_test(results):
    page = (results / "report.html").read_text().replace("\N{MINUS SIGN}", "-")
    scores = pd.read_csv(results / "moho/comparison.csv").query(
        "region == 'region' and weighting == 'plain'"
    )
    own = scores.set_index(["model", "reference"]).loc["exact", "alaska"]
    assert re.search(
        f"(?s)reference “alaska”.*has a correlation of {own['correlation']:.2f}", page
    )
    assert "reference “picks”" not in page


def test_the_stripped_field_lies_on_the_surface_and_its_coefficients_give_it_anywhere(
    results,
):
    field = xr.load_dataset(results / "stripping/field.nc").sel(
        lon=[88.5, -140.5], lat=32.5
    )
    assert field["height"].values[0] > 4000 > field["height"].values[1] == 0
    assert (
        field["stripped_disturbance"].values[0]
        < -300
        < 300
        < field["stripped_disturbance"].values[1]
    )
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
    assert {path.suffix for path in results.glob("tables/rummel_table_2.*")} == {
        ".csv",
        ".md",
        ".tex",
    }
    assert (
        len(list(results.glob("figures/*/*.pdf")))
        == len(list(results.glob("figures/*/*.png")))
        > 35
    )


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
    assert table.loc[("airy", "crust1"), "rms_km"] == pytest.approx(
        float(np.sqrt((inside**2).mean()))
    )
    assert "NOT INDEPENDENT" in table.loc[("combined", "picks"), "note"]
    assert "fitted" in table.loc[("exact", "picks"), "note"]
    assert "LITHO1.0" in table.loc[("exact", "crust1"), "note"]
    assert (
        table.loc[[("fused", name) for name in ("picks", "crust1", "regional")], "note"]
        .str.match("NOT IND")
        .all()
    )
    assert 250 < table.loc[("vmm", "regional"), "cells"] < 340


def test_the_scorecard_follows_its_rule_and_drops_default_notes(results):
    card = pd.read_csv(results / "scorecard.csv")
    assert ((card["computed"] - card["published"]).abs() <= card["tolerance"]).equals(
        card["verdict"] == "reproduced"
    )
    assert (
        (card["period_computed"] - card["published"]).abs() <= card["tolerance"]
    ).equals(card["period_verdict"] == "reproduced")
    assert (
        card.query("verdict == 'differs'")["note"]
        .str.match("Shown by|Within the spread|Guess")
        .all()
    )
    assert not card["note"].str.contains("6.67e-11|mislabelled", na=False).any()


def test_a_diverging_member_is_a_row(results):
    table = pd.read_csv(results / "sweeps/listed.csv")
    assert table["status"].tolist() == ["diverged", "converged"]
    assert table["best"].tolist() == table["rms_km"].notna().tolist() == [False, True]
    cube = pd.read_csv(results / "sweeps/cube.csv")
    assert cube["rms_km"].nunique() == 4
    assert {"cooling_scale", "ocean_contrast", "tomography_density"} & set(
        cube["fitted"][0].split()
    ) == {"cooling_scale"}


def test_the_report_is_self_contained_and_escaped(results):
    page = (results / "report.html").read_text()
    assert HOSTILE not in page
    assert html.escape(HOSTILE) in page
    assert not re.search(r'(src|href)="(?!data:|#|explorer.html)', page)
    assert page.count("<img ") >= len(list(results.glob("figures/*/*.png")))


@pytest.mark.slow
@pytest.mark.parametrize("width", [1300, 380])
def test_the_explorer_shows_what_the_files_hold(results, width):
    assert (results / "explorer.html").stat().st_size < 10e6
    check_explorer(results, width)


def test_pyshtools_reads_the_true_field_from_the_gfc(results, egm2008):
    found = pyshtools.SHGravCoeffs.from_file(
        str(results / "coefficients/gravity.gfc"), format="icgem"
    )
    found = found.change_ref(gm=egm2008.gm, r0=egm2008.radius)
    # The normal field has no terms of order one and above.
    assert np.allclose(
        found.coeffs[:, :, 1:], egm2008.coefficients[:, :25, 1:25], rtol=1e-9, atol=0
    )


def test_gdal_finds_the_crs_and_every_variable_is_described(results):
    with rasterio.open(f"netcdf:{results / 'moho/exact.nc'}:moho_depth") as file:
        assert (file.crs.to_epsg(), tuple(file.bounds)) == (4326, (-180, -90, 180, 90))
    assert xr.load_dataarray(results / "moho/airy.nc").name == "moho_depth"
    for path in results.glob("*/*.nc"):
        for name, item in xr.load_dataset(path).variables.items():
            assert item.attrs["long_name"], (path, name)
            if "actual_range" in item.attrs or item.dims[-2:] == ("lat", "lon"):
                assert item.attrs["actual_range"].tolist() == [
                    item.min(),
                    item.max(),
                ], (path, name)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex on the PATH")
def test_every_table_compiles_and_fits_an_article(results, tmp_path):
    tables = "".join(
        path.read_text(encoding="ascii") + "\\clearpage\n"
        for path in sorted(results.glob("tables/**/*.tex"))
    )
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}\end{{document}}"
    )
    subprocess.run(
        ["pdflatex", "-draftmode", "-interaction=batchmode", "a"],
        cwd=tmp_path,
        check=True,
    )
    assert not re.findall(
        r"Overfull.*|Float too large.*",
        (tmp_path / "a.log").read_text(errors="replace"),
    )


def test_sample_profile_and_export(small_run, results, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(small_run)
    moho = xr.load_dataset(results / "moho/exact.nc")
    node = moho.sel(lon=-68.5, lat=-20.5)
    (tmp_path / "in.csv").write_text("name;Lat (°S);Lon\nA;20,5;68°30'W\n")
    (tmp_path / "in.txt").write_text("-68.5 -20.5\n")
    for where in (
        ["-68.5", "-20.5"],
        ["--run", "default", "-68.5", "-20.5"],
        *(["--points", str(f)] for f in tmp_path.iterdir()),
    ):
        assert main(["sample", "exact", *where, "-o", str(tmp_path / "out")]) == 0
        row = pd.read_csv(tmp_path / "out").iloc[0]
        assert (row["moho_depth"], row["moho_sigma"]) == pytest.approx(
            (node["moho_depth"].item(), node["moho_sigma"].item())
        )
    for name in ("line.csv", "line.png"):
        assert (
            main(
                [
                    "profile",
                    "exact",
                    "-68.5",
                    "-30.5",
                    "-68.5",
                    "-10.5",
                    "--count=21",
                    "-o",
                    str(tmp_path / name),
                ]
            )
            == 0
        )
    assert np.allclose(
        pd.read_csv(tmp_path / "line.csv")["moho_depth"],
        moho["moho_depth"].sel(lon=-68.5, lat=slice(-31, -10)),
    )
    assert (tmp_path / "line.png").read_bytes().startswith(b"\x89PNG")
    regional = isostasy.read_grid(results / "references/regional.nc")
    for suffix in ("tif", "xyz", "gdf"):
        for name, truth in (("exact", moho["moho_depth"]), ("regional", regional)):
            assert (
                main(["export", name, str(tmp_path / f"a.{suffix}"), "--global"]) == 0
            )
            found = isostasy.read_grid(tmp_path / f"a.{suffix}")
            assert (found.units, found["lon"].values[0], found["lat"].values[0]) == (
                "km",
                -179.5,
                -89.5,
            )
            assert np.allclose(found, truth, rtol=1e-6, equal_nan=True)
    for arguments, message in (
        (["sample", "exakt", "1", "2"], "which has: airy, combined"),
        (["sample", "exact", "1"], "a longitude and a latitude"),
        (["export", "exact", "a.jpg"], "expected one of .tif"),
        (["export", *[str(tmp_path / "a.tif")] * 2], "is the input"),
    ):
        assert main(arguments) == 1
        assert message in capsys.readouterr().err
