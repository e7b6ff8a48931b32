"""`isostasy run` from an empty folder, installed as users install it. Dependencies come from this environment."""

import doctest
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from conftest import ROOT
from nbclient import NotebookClient


def call(*arguments, **options):
    return subprocess.run(
        list(map(str, arguments)), check=True, capture_output=True, text=True, **options
    ).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_anywhere(tmp_path, source):
    unwanted = shutil.ignore_patterns(
        ".*", "results", "downloads", "dist", "__pycache__"
    )
    project = shutil.copytree(ROOT, tmp_path / "project", ignore=unwanted)
    if source == "wheel":
        call(
            sys.executable,
            "-m",
            "build",
            "--no-isolation",
            "--outdir",
            tmp_path / "dist",
            project,
        )
        requirement = next(tmp_path.glob("dist/*.whl"))
    else:
        for step in (
            ["init"],
            ["add", "."],
            [
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@localhost",
                "commit",
                "-m",
                "test",
            ],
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
    call(
        target / "bin/isostasy", "run", "stripping", "--config", "degree=12", **options
    )
    assert (work / "results/default/stripping/corrections.nc").exists()
    plan = call(
        target / "bin/isostasy",
        "run",
        "--dry-run",
        "--configfile",
        "examples/alaska.yaml",
        **options,
    )
    assert "results/alaska/report.html" in plan
    assert str(target / "isostasy/workflow/data") in plan
    assert str(ROOT / "data") not in plan
    if source == "wheel":
        (tmp_path / "empty").mkdir()
        follow_the_tutorial(tmp_path / "empty", options["env"], target)


def follow_the_tutorial(folder, environment, site):
    """Each example of docs/python.md as a cell of a real Jupyter kernel, which must give the output that it shows."""
    examples = doctest.DocTestParser().get_examples(
        (ROOT / "docs/python.md").read_text(encoding="utf-8")
    )
    proof = "import asyncio; asyncio.get_running_loop().is_running(), isostasy.__file__"
    sources = [*(example.source for example in examples), proof, "run"]
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(source) for source in sources]
    )
    NotebookClient(notebook, allow_errors=True, timeout=600).execute(
        cwd=str(folder), env=environment
    )

    *shown, proven, listed = (cell.outputs for cell in notebook.cells)
    for example, outputs in zip(examples, shown, strict=True):
        results = [
            output.data["text/plain"]
            for output in outputs
            if output.output_type == "execute_result"
        ]
        errors = [
            f"isostasy.errors.{output.ename}: {output.evalue}"
            for output in outputs
            if "ename" in output
        ]
        assert (
            "".join(errors or results) == (example.exc_msg or example.want).strip()
        ), example.source
    everything = [output for outputs in shown for output in outputs]
    assert any("100% |" in output.get("text", "") for output in everything)
    assert sum("image/png" in output.get("data", {}) for output in everything) == 2
    assert "True" in (text := proven[0].data["text/plain"]) and str(site) in text
    assert "<table" in listed[0].data["text/html"]
