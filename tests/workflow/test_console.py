"""What `isostasy run` says when there is nothing to do, or something is wrong."""

import os
import re
import shutil

import pytest
from commands import run
from conftest import ROOT
from shared_runs import copy_run

import isostasy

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
    assert "unrecognized arguments: --degree" in run(tmp_path, "--degree", check=False)
    assert re.match(
        r"(?s)usage: isostasy run.*stripping.*\n  tables .*\n  figures .*--details",
        run(tmp_path, "--help"),
    )


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["mohoo"], "did you mean 'moho'?"),
        (["fused"], "set inputs.picks"),
        (["--dry-run", "results/default/references/picks.csv"], "set inputs.picks"),
        (["--config", "degree"], "expected KEY=VALUE"),
        (["--configfile", "examples/sweep.yaml", "sweeps"], "must stand before"),
        (["moho", "--run", "dense"], "give --config run=dense"),
    ],
)
def test_a_mistake_on_the_command_line_gets_its_remedy(tmp_path, arguments, remedy):
    output = run(tmp_path, *arguments, check=False)
    assert remedy in output
    assert "Exception" not in output


def test_a_setting_on_the_command_line_may_have_a_dotted_key(tmp_path):
    dotted = [
        "inputs.gravity=egm96-180",
        "gravity.zero_degree=false",
        "inputs.picks=null",
    ]
    run(tmp_path, "gravity", "--config", "degree=12", *dotted)
    chosen = isostasy.open_run(tmp_path / "results/default").settings
    assert chosen["inputs"]["gravity"] == {"path": "egm96-180"}
    assert (chosen["degree"], chosen["gravity"]["zero_degree"]) == (12, False)


# It answers Snakemake's questions, and fails when it is to create the environment.
STAND_IN_FOR_CONDA = """#!/bin/sh
case "$*" in
    *--version*) echo "conda 26.1.0" ;;
    *info*) echo '{"platform": "linux-64", "conda_prefix": "/none"}' ;;
    *config*) echo '{"get": {"channel_priority": "strict"}}' ;;
    *) exit 1 ;;
esac
"""


def test_the_wait_for_a_conda_environment_is_announced(tmp_path):
    conda = tmp_path / "bin/conda"
    conda.parent.mkdir()
    conda.write_text(STAND_IN_FOR_CONDA)
    conda.chmod(0o755)
    env = os.environ | {"PATH": f"{conda.parent}:{os.environ['PATH']}"}
    output = run(tmp_path, "crust2", "--sdm", "conda", env=env, check=False)
    assert output.startswith("Creating the conda environment")
