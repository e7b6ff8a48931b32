"""What `isostasy run` says when there is nothing to do, or something is wrong."""

import re
import shutil

import pytest
from commands import run
from conftest import ROOT
from shared_runs import copy_run

pytestmark = pytest.mark.slow


def test_a_second_run_does_nothing(small_run, tmp_path):
    output = run(copy_run(small_run, tmp_path))
    assert "Nothing to be done" in output
    assert "Results are in results/default/" in output
    assert len(output.splitlines()) == 2


def test_snakemakes_own_report_lists_captioned_results(small_run, tmp_path):
    run(copy_run(small_run, tmp_path), "--report", "snakemake.html")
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
    output = run(
        tmp_path,
        "relief",
        config={"degree": 24, "inputs": {"relief": "seafloor_age.nc"}},
        check=False,
    )
    assert re.match(
        "Error: seafloor_age.nc: 'Myr' is not a known unit of relief",
        output.splitlines()[-1],
    )
    assert "Traceback" not in output
    assert not list(tmp_path.glob("results/default/*/relief.nc"))


def test_snakemakes_own_complaints_and_our_help_are_shown(tmp_path):
    assert "No rule to produce mohoo" in run(tmp_path, "mohoo", check=False)
    assert "unrecognized arguments: --degree" in run(tmp_path, "--degree", check=False)
    assert re.match(
        r"(?s)usage: isostasy run.*stripping.*--details", run(tmp_path, "--help")
    )
