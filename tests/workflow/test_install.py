"""`isostasy run` from an empty folder, installed as users install it. Dependencies come from this environment."""

import os
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT


def call(*arguments, **options):
    return subprocess.run(list(map(str, arguments)), check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_anywhere(tmp_path, source):
    unwanted = shutil.ignore_patterns(".*", "results", "downloads", "dist", "__pycache__")
    project = shutil.copytree(ROOT, tmp_path / "project", ignore=unwanted)
    if source == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", project)
        requirement = next(tmp_path.glob("dist/*.whl"))
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "test"],
        ):
            call("git", *step, cwd=project)
        requirement = f"git+{project.as_uri()}"
    target, work = tmp_path / "site", tmp_path / "work"
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        target,
        requirement,
    )
    shutil.rmtree(project)
    work.mkdir()
    options = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(target)}}
    call(target / "bin/isostasy", "init", **options)
    call(target / "bin/isostasy", "run", "stripping", "--config", "degree=12", **options)
    assert (work / "results/default/stripping/corrections.nc").exists()
    plan = call(target / "bin/isostasy", "run", "--dry-run", "--configfile", "examples/alaska.yaml", **options)
    assert "results/alaska/report.html" in plan
    assert str(target / "isostasy/workflow/data") in plan
    assert str(ROOT / "data") not in plan
