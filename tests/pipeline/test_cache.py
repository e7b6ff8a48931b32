"""What reruns and what does not, and what a kill or a full disk leaves behind."""

import os
import re
import resource
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
import xarray as xr
import yaml
from conftest import ROOT, command, run, snakemake

from isostasy.pipeline import config

SWEEP = {"grid": {"vmm.density_contrast": [400, 500], "density.crust": [2670, 2800]}}
CONFIG = {
    "degree": 20,
    "inputs": {"gravity": "model.gfc.xz"},
    "sweeps": {"contrast_depth": SWEEP},
}
TARGETS = (
    "stripping",
    "airy",
    "results/default/moho/vmm.nc",
    "results/default/sweeps/contrast_depth.csv",
)
SWEPT = {"sweep_batch", "sweep_cube"}


def prepare(folder):
    shutil.copy(ROOT / "data/EGM2008_to360.gfc.xz", folder / "model.gfc.xz")
    (folder / "config.yaml").write_text(yaml.safe_dump(CONFIG, sort_keys=False))
    return folder


def contents(folder):
    files = [
        path
        for pattern in ("*.nc", "*.csv", "*.gfc")
        for path in (folder / "results").rglob(pattern)
    ]
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("original"))
    snakemake(folder, *TARGETS)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def stale(folder, overlay=None):
    output = snakemake(
        folder, *TARGETS, "--dry-run", config=config.merge(CONFIG, overlay or {})
    )
    rules = re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)
    return {rule.removesuffix("_variant") for rule in rules} - {"stripping", "airy"}


@pytest.mark.parametrize(
    ("overlay", "rules"),
    [
        ({}, set()),
        ({"exact": {"ensemble": 9}, "pratt": {"depth_km": 90}, "degree": "2e1"}, set()),
        ({"vmm": {"density_contrast": 450}}, {"vmm"}),
        ({"airy": {"depth_km": 35}}, {"airy_moho"}),
        ({"density": {"mantle": 3300}}, {"airy_depths", "airy_moho"}),
        ({"stripping": {"ice": False}}, {"corrections", "synthesis", "vmm", *SWEPT}),
        (
            {"density": {"ice": 900}},
            {
                "potentials",
                "ellipsoid_potentials",
                "corrections",
                "synthesis",
                "vmm",
                *SWEPT,
            },
        ),
        ({"airy": {"geometry": "ellipsoid"}}, {"ellipsoid_powers", "airy_depths"}),
        ({"synthesis": {"height_km": 250}}, {"synthesis"}),
    ],
)
def test_a_setting_reruns_what_depends_on_it_and_no_more(folder, overlay, rules):
    assert stale(folder, overlay) == rules


def test_an_input_replaced_by_an_older_file_is_noticed(folder):
    with open(folder / "model.gfc.xz", "ab") as file:
        file.write(bytes(4))
    os.utime(folder / "model.gfc.xz", (1e9, 1e9))
    direct = {
        "gravity",
        "agreement",
        "corrections",
        "synthesis",
        "airy_depths",
        "vmm",
        *SWEPT,
    }
    after_the_agreement = {
        "potentials",
        "ellipsoid_potentials",
        "relief_powers",
        "airy_moho",
    }
    assert stale(folder) == direct | after_the_agreement


def test_a_setting_is_noticed_even_while_the_agreement_is_checked_again(folder):
    assert {"agreement", "potentials", "relief_powers"} <= stale(folder, {"degree": 22})


def test_extending_a_sweep_computes_only_the_new_members(folder):
    members = folder / "results/default/sweeps/members"
    before = {path: path.stat().st_mtime_ns for path in members.glob("*.json")}
    longer = {"grid": SWEEP["grid"] | {"vmm.density_contrast": [350, 400, 500]}}
    snakemake(folder, *TARGETS, config=CONFIG | {"sweeps": {"contrast_depth": longer}})
    after = {path: path.stat().st_mtime_ns for path in members.glob("*.json")}
    assert (len(before), len(after)) == (4, 6)
    assert before.items() <= after.items()
    table = pd.read_csv(folder / "results/default/sweeps/contrast_depth.csv")
    cube = xr.load_dataset(folder / "results/default/sweeps/contrast_depth.nc")[
        "rms_km"
    ]
    assert cube.dims == ("vmm_density_contrast", "density_crust")
    assert cube.values.ravel() == pytest.approx(table["rms_km"])


def test_a_member_is_the_run_with_its_settings(folder):
    table = pd.read_csv(folder / "results/default/sweeps/contrast_depth.csv")
    snakemake(
        folder,
        TARGETS[2],
        config=CONFIG | {"vmm": {"density_contrast": 500}, "density": {"crust": 2800}},
    )
    moho, crust = (
        xr.load_dataset(folder / "results/default" / name)["moho_depth"].values
        for name in ("moho/vmm.nc", "inputs/crust2.nc")
    )
    assert table["rms_km"].iloc[-1] == pytest.approx(
        ((moho - crust.repeat(2, 0).repeat(2, 1)) ** 2).mean() ** 0.5
    )


def assert_resumes(folder, original):
    whole, left = contents(original), contents(folder)
    assert 0 < len(left) < len(whole)
    assert left.items() <= whole.items()
    snakemake(folder, *TARGETS)
    assert contents(folder) == whole


def test_a_killed_run_resumes_to_the_same_bytes_and_a_second_run_is_kept_out(
    tmp_path, original
):
    arguments = command("run", *TARGETS, "-c1")
    with subprocess.Popen(
        arguments,
        cwd=prepare(tmp_path),
        start_new_session=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            while not list(tmp_path.glob("results/default/inputs/*relief.nc*")):
                assert process.poll() is None
                time.sleep(0.002)
            os.killpg(process.pid, signal.SIGSTOP)
            assert "another run is writing" in run(tmp_path, *TARGETS, check=False)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    assert_resumes(tmp_path, original)


def test_a_write_that_runs_out_of_space_leaves_no_result(tmp_path, original):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5 * 2**20, 5 * 2**20))

    done = subprocess.run(
        command("run", *TARGETS, "--keep-going"),
        cwd=prepare(tmp_path),
        preexec_fn=limit,
        capture_output=True,
        text=True,
    )
    assert done.returncode
    assert "the disk may be full" in done.stderr
    assert not list(tmp_path.rglob("*.partial"))
    assert_resumes(tmp_path, original)


def test_the_cluster_path_gives_the_same_bytes(tmp_path, original):
    """The Slurm profile's groups and resources, with a shell in the scheduler's place."""
    submit = tmp_path / "submit"
    submit.write_text(
        f'#!/bin/sh\necho "$1 $2 $3" >> {tmp_path}/jobs\nbash "$4" >> {tmp_path}/output 2>&1 &\necho $!\n'
    )
    submit.chmod(0o755)
    options = [
        "--executor",
        "cluster-generic",
        "--cluster-generic-submit-cmd",
        f"{submit} {{threads}} {{resources.mem_mb}} {{resources.runtime}}",
    ]
    run(
        prepare(tmp_path),
        *TARGETS,
        "--profile",
        "envs/profiles/slurm",
        *options,
        "--jobs=2",
        "--seconds-between-status-checks=1",
    )
    assert contents(tmp_path) == contents(original)
    assert "Nothing to be done" in run(tmp_path, *TARGETS)
    requests = [line.split() for line in (tmp_path / "jobs").read_text().splitlines()]
    assert 1 < len(requests) < len(list(tmp_path.rglob("logs/**/*.log")))
    assert all(
        int(memory) >= 200 and int(minutes) >= 2 for _, memory, minutes in requests
    )
