"""What reruns and what does not, and what a kill or a full disk leaves behind."""

import copy
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from commands import command, run
from shared_runs import COARSE_RUN, COARSE_TARGETS, prepare_coarse_run

from isostasy.pipeline import config
from maintenance.in_process import dry_run, make

pytestmark = pytest.mark.slow

SWEPT = {"sweep_batch", "sweep_cube"}

INTERRUPTED = "results/default/moho/airy.nc"
"""The target of a run that meets a fault. It has jobs before and after the relief."""


def contents(folder):
    files = [
        path
        for pattern in ("*.nc", "*.csv", "*.gfc")
        for path in (folder / "results").rglob(pattern)
    ]
    return {path.relative_to(folder): path.read_bytes() for path in files}


def stale(folder, overlay=None):
    """Return the rules that would run again with some settings changed."""
    changed = config.merge(COARSE_RUN, overlay or {})
    rules = dry_run(folder, *COARSE_TARGETS, config=changed).rules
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
def test_a_setting_reruns_what_depends_on_it_and_no_more(coarse_copy, overlay, rules):
    assert stale(coarse_copy, overlay) == rules


def test_an_input_replaced_by_an_older_file_is_noticed(coarse_copy):
    with open(coarse_copy / "model.gfc.xz", "ab") as file:
        file.write(bytes(4))
    os.utime(coarse_copy / "model.gfc.xz", (1e9, 1e9))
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
    assert stale(coarse_copy) == direct | after_the_agreement


def test_a_setting_is_noticed_even_while_the_agreement_is_checked_again(coarse_copy):
    assert {"agreement", "potentials", "relief_powers"} <= stale(
        coarse_copy, {"degree": 22}
    )


def test_extending_a_sweep_computes_only_the_new_members(coarse_copy):
    members = coarse_copy / "results/default/sweeps/members"
    before = {path: path.stat().st_mtime_ns for path in members.glob("*.json")}
    longer = copy.deepcopy(COARSE_RUN)
    longer["sweeps"]["contrast_depth"]["grid"]["vmm.density_contrast"].insert(0, 350)
    make(coarse_copy, *COARSE_TARGETS, config=longer)
    after = {path: path.stat().st_mtime_ns for path in members.glob("*.json")}
    assert (len(before), len(after)) == (4, 6)
    assert before.items() <= after.items()
    table = pd.read_csv(coarse_copy / "results/default/sweeps/contrast_depth.csv")
    cube = xr.load_dataset(coarse_copy / "results/default/sweeps/contrast_depth.nc")[
        "rms_km"
    ]
    assert cube.dims == ("vmm_density_contrast", "density_crust")
    assert cube.values.ravel() == pytest.approx(table["rms_km"])


def test_a_member_is_the_run_with_its_settings(coarse_copy):
    table = pd.read_csv(coarse_copy / "results/default/sweeps/contrast_depth.csv")
    last_member = {"vmm": {"density_contrast": 500}, "density": {"crust": 2800}}
    make(coarse_copy, "vmm", config=COARSE_RUN | last_member)
    moho, crust = (
        xr.load_dataset(coarse_copy / "results/default" / name)["moho_depth"].values
        for name in ("moho/vmm.nc", "inputs/crust2.nc")
    )
    assert table["rms_km"].iloc[-1] == pytest.approx(
        ((moho - crust.repeat(2, 0).repeat(2, 1)) ** 2).mean() ** 0.5
    )


def assert_resumes(folder, uninterrupted):
    """Check that a run left only whole results, and resumes to the same bytes."""
    whole = contents(uninterrupted)
    left = contents(folder)
    assert left
    assert left.items() <= whole.items()

    make(folder, INTERRUPTED)
    resumed = contents(folder)
    assert Path(INTERRUPTED) in resumed.keys() - left.keys()
    assert resumed.items() <= whole.items()


def test_a_killed_run_resumes_to_the_same_bytes_and_a_second_run_is_kept_out(
    tmp_path, coarse_run
):
    prepare_coarse_run(tmp_path)
    with subprocess.Popen(
        command("run", INTERRUPTED, "-c1"),
        cwd=tmp_path,
        start_new_session=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            while not list(tmp_path.glob("results/default/inputs/*relief.nc*")):
                assert process.poll() is None
                time.sleep(0.002)
            os.killpg(process.pid, signal.SIGSTOP)
            assert "another run is writing" in run(tmp_path, INTERRUPTED, check=False)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    assert_resumes(tmp_path, coarse_run)


def test_a_write_that_runs_out_of_space_leaves_no_result(tmp_path, coarse_run):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5 * 2**20, 5 * 2**20))

    prepare_coarse_run(tmp_path)
    done = subprocess.run(
        command("run", INTERRUPTED, "--keep-going"),
        cwd=tmp_path,
        preexec_fn=limit,
        capture_output=True,
        text=True,
    )
    assert done.returncode
    assert "the disk may be full" in done.stderr
    assert not list(tmp_path.rglob("*.partial"))
    assert_resumes(tmp_path, coarse_run)


def test_the_cluster_path_gives_the_same_bytes(tmp_path, coarse_run):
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
    prepare_coarse_run(tmp_path)
    run(
        tmp_path,
        *COARSE_TARGETS,
        "--profile",
        "envs/profiles/slurm",
        *options,
        "--jobs=2",
        "--seconds-between-status-checks=1",
    )
    assert contents(tmp_path) == contents(coarse_run)
    assert not dry_run(tmp_path, *COARSE_TARGETS).rules
    requests = [line.split() for line in (tmp_path / "jobs").read_text().splitlines()]
    assert 1 < len(requests) < len(list(tmp_path.rglob("logs/**/*.log")))
    assert all(
        int(memory) >= 200 and int(minutes) >= 2 for _, memory, minutes in requests
    )
