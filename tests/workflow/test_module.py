"""The workflow as a module of another Snakemake workflow."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, external

import isostasy
from maintenance.in_process import dry_run, make


@pytest.mark.slow
def test_it_takes_the_parents_settings(tmp_path):
    folder = shutil.copytree(ROOT / "examples/module", tmp_path / "parent")
    command = [sys.executable, "-m", "snakemake", "-c2"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    moho = xr.load_dataset(folder / "results/coarse/moho/vmm.nc")
    assert '"degree": 30' in moho.attrs["settings"]
    assert float((folder / "depths.txt").read_text().split()[1]) > 45


def write_parent(folder, *lines):
    """Write the Snakefile of a parent workflow, and return its path."""
    snakefile = folder / "Snakefile"
    snakefile.write_text("\n".join(["import isostasy", *lines]) + "\n")
    return snakefile


@pytest.mark.parametrize(
    "chosen", ["* from moho exclude gravity, report", "crust1, sjoberg from moho"]
)
def test_a_parent_may_leave_rules_out(tmp_path, chosen):
    parent = write_parent(
        tmp_path,
        "module moho:",
        "    snakefile: isostasy.snakefile()",
        f"use rule {chosen} as moho_*",
    )
    jobs = dry_run(tmp_path, "results/default/moho/closed_loop.csv", snakefile=parent)
    assert "moho_sjoberg" in jobs.rules


def parent_of_two(folder):
    """Write a workflow that imports ours twice, each with the gravity of Mars."""
    lines = [
        "rule both:",
        "    input: expand('results/{run}/coefficients/gravity.gfc', run=['a', 'b'])",
    ]
    for name in "ab":
        config = {"run": name, "body": "mars", "degree": 110}
        lines += [
            f"module {name}:",
            "    snakefile: isostasy.snakefile()",
            f"    config: {config}",
            f"use rule * from {name} as {name}_*",
        ]
    return write_parent(folder, *lines)


def test_two_instances_can_plan_one_download(tmp_path):
    jobs = dry_run(tmp_path, snakefile=parent_of_two(tmp_path))
    assert {"both", "a_download", "b_download"} <= jobs.rules


@pytest.mark.slow
def test_two_instances_can_read_one_download(tmp_path):
    external("gmm3_120_sha.tab")
    make(tmp_path, snakefile=parent_of_two(tmp_path))
    first = isostasy.read_gravity(tmp_path / "results/a/coefficients/gravity.gfc")
    second = isostasy.read_gravity(tmp_path / "results/b/coefficients/gravity.gfc")
    assert np.array_equal(first.coefficients, second.coefficients)
    assert first.coefficients[0, 110, 110] != 0


@pytest.mark.slow
def test_a_parent_may_give_a_prefix_and_change_a_rule(tmp_path):
    def parent(depth_km):
        config = {"degree": 12, "airy": {"depth_km": depth_km}}
        return write_parent(
            tmp_path,
            "module moho:",
            "    snakefile: isostasy.snakefile()",
            f"    config: {config}",
            "    prefix: 'study'",
            "use rule * from moho as moho_*",
            "use rule relief from moho as moho_relief with:",
            "    threads: 2",
        )

    make(tmp_path, "moho_airy_moho", snakefile=parent(30))
    shutil.rmtree(tmp_path / ".snakemake")
    assert not dry_run(tmp_path, "moho_airy_moho", snakefile=parent(30)).rules
    due = dry_run(tmp_path, "moho_airy_moho", snakefile=parent(35))
    assert due.outputs == {"study/results/default/moho/airy.nc"}
