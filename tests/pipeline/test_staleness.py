"""Ways in which a result could be taken for current when it is not."""

import hashlib
import json
import os
import random
import re
import shutil
import signal
import subprocess
import tarfile
import time

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
import yaml
from commands import checkout, command, run
from conftest import DATA, ROOT
from shared_runs import COARSE_RUN

import isostasy
from isostasy.cli import main
from isostasy.pipeline import settings
from isostasy.pipeline.plan import Plan
from maintenance import check_staleness, staleness_study
from maintenance.in_process import dry_run, failures, make

SMALL = {"degree": 12, "inputs": {"relief": "etopo60"}}
DEEPER = COARSE_RUN | {"airy": {"depth_km": 40}}  # 10 km below the default


def recorded_hashes(path):
    return json.loads(xr.load_dataset(path).attrs["input_sha256"])


def replace_keeping_its_date(path, content):
    before = path.stat()
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.slow
@pytest.mark.parametrize("member", ["icgem/model.gfc.xz", "model.gfc.xz"])
def test_the_member_of_a_folder_is_what_is_hashed(tmp_path, member):
    model = tmp_path / "models" / member
    model.parent.mkdir(parents=True)
    (tmp_path / "models/crust1.bnds").write_text("lies in the same folder")
    shutil.copy(DATA / "EGM84.gfc.xz", model)
    config = {"degree": 12, "inputs": {"gravity": {"path": "models", "member": member}}}
    make(tmp_path, "gravity", config=config)
    replace_keeping_its_date(model, (DATA / "EGM96_to180.gfc.xz").read_bytes())
    assert make(tmp_path, "gravity").rules == {"gravity"}
    hashes = recorded_hashes(tmp_path / "results/default/coefficients/gravity.nc")
    assert hashes == {"inputs.gravity": hashlib.sha256(model.read_bytes()).hexdigest()}


def fingerprint(key, overlay):
    return Plan(settings.load(overrides=overlay)).settings_for(key)({})["files"][key][
        "fingerprint"
    ]


def write_bare_tiff(path):
    """Write a grid that does not say where it lies."""
    with rasterio.open(path, "w", "GTiff", 6, 4, 1, dtype="float32") as file:
        file.write(np.full((1, 4, 6), 35, "float32"))


@pytest.mark.parametrize("ending", [".wld", ".tifw", ".tfw"])
@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_a_world_file_is_part_of_its_grid(tmp_path, ending):
    grid, world = tmp_path / "moho.tif", tmp_path / f"moho{ending}"
    write_bare_tiff(grid)
    found = {}
    for west in (10, 20):
        world.write_text(f"1\n0\n0\n-1\n{west}\n50\n")
        assert isostasy.read_grid(grid)["lon"][0] == west
        found[west] = fingerprint(
            "references.mine", {"references": {"mine": str(grid)}}
        )
    assert found[10] != found[20]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_a_result_records_the_hash_of_its_world_file(coarse_copy):
    write_bare_tiff(coarse_copy / "moho.tif")
    world = coarse_copy / "moho.wld"
    world.write_text("1\n0\n0\n-1\n20\n50\n")
    references = {"mine": {"path": "moho.tif", "units": "km"}}
    result = "results/default/references/mine.nc"
    make(coarse_copy, result, config=COARSE_RUN | {"references": references})
    recorded = recorded_hashes(coarse_copy / result)["references.mine: moho.wld"]
    assert recorded == hashlib.sha256(world.read_bytes()).hexdigest()


@pytest.mark.parametrize("named", ["", "crust1.bnds"])
def test_every_part_of_a_crustal_model_is_hashed(tmp_path, named):
    with tarfile.open(DATA / "crust1.0.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    overlay = {"inputs": {"crust1": str(tmp_path / named)}}
    before = fingerprint("inputs.crust1", overlay)
    (tmp_path / "notes.txt").write_text("not a part of it")
    assert fingerprint("inputs.crust1", overlay) == before
    replace_keeping_its_date(
        tmp_path / "crust1.rho",
        (tmp_path / "crust1.rho").read_bytes().replace(b"1.82", b"1.83"),
    )
    assert fingerprint("inputs.crust1", overlay) != before


@pytest.mark.slow
def test_a_crustal_model_may_be_any_archive_and_an_incomplete_one_is_left_to_its_job(
    tmp_path,
):
    shutil.copy(DATA / "crust2.0.tar.xz", tmp_path / "model")
    make(tmp_path, "crust2", config={"inputs": {"crust2": "model"}})
    (tmp_path / "crust1.bnds").write_text("without crust1.rho")
    errors = failures(tmp_path, "crust1", config={"inputs": {"crust1": "crust1.bnds"}})
    assert re.match("Error: .*holds part of CRUST1.0", errors)


@pytest.mark.slow
def test_an_edit_of_an_inputs_class_reruns_its_users_and_a_figures_reruns_no_physics(
    tmp_path,
):
    env = checkout(tmp_path / "checkout")
    depths = tmp_path / "results/default/airy/depths.csv"
    run(tmp_path, "airy_depths", config=SMALL, env=env)
    before = pd.read_csv(depths)

    for name in (
        "src/isostasy/plots/maps.py",
        "src/isostasy/papers/rummel/figures.py",
        "scripts/figures_exact.py",
    ):
        with open(tmp_path / "checkout" / name, "a") as file:
            file.write("EDITED = True\n")
    template = tmp_path / "checkout/src/isostasy/reporting/templates/earth.html"
    template.write_text("edited")
    assert "Nothing to be done" in run(tmp_path, "airy_depths", env=env)

    with open(tmp_path / "checkout/src/isostasy/field/gravity.py", "a") as file:
        file.write(
            "_potential = Observed.potential\nObserved.potential = lambda *given: 2 * _potential(*given)\n"
        )
    run(tmp_path, "gravity", env=env)  # another target meets the edit first
    run(tmp_path, "airy_depths", env=env)
    assert (
        pd.read_csv(depths)["criterion_2_km"] - before["criterion_2_km"]
    ).abs().max() > 10


def mean_depth(folder, run):
    return float(
        xr.load_dataset(folder / f"results/{run}/moho/airy.nc")["moho_depth"].mean()
    )


@pytest.mark.slow
def test_a_copied_run_is_made_again_with_its_own_settings(coarse_copy):
    shutil.copytree(coarse_copy / "results/default", coarse_copy / "results/deep")
    notes = coarse_copy / "results/deep/notes.txt"
    notes.write_text("mine")
    written = notes.stat().st_mtime
    make(coarse_copy, "airy_moho", config=DEEPER | {"run": "deep"})
    change = mean_depth(coarse_copy, "deep") - mean_depth(coarse_copy, "default")
    assert change == pytest.approx(10, abs=0.5)
    assert not dry_run(coarse_copy, "airy_moho").rules
    assert notes.stat().st_mtime == written


@pytest.mark.slow
def test_a_comment_reruns_nothing_and_keeps_the_members_of_sweeps(tmp_path):
    env = checkout(tmp_path / "checkout")
    targets = ["crust2", "sweep_cache"]
    run(tmp_path, *targets, env=env)
    member = tmp_path / "results/default/sweeps/members/member.json"
    member.touch()

    for name in (
        "src/isostasy/field/crust.py",
        "scripts/crust2.py",
        "rules/sweeps.smk",
    ):
        with open(tmp_path / "checkout" / name, "a") as file:
            file.write("# edited\n")
    assert "Nothing to be done" in run(tmp_path, *targets, env=env)
    assert member.exists()


@pytest.mark.slow
def test_a_result_that_is_put_back_from_a_backup_is_made_again(coarse_copy):
    result = coarse_copy / "results/default/moho/airy.nc"
    backup = shutil.copy2(result, coarse_copy / "backup.nc")
    before = mean_depth(coarse_copy, "default")
    make(coarse_copy, "airy_moho", config=DEEPER)
    shutil.copy2(backup, result)
    assert make(coarse_copy, "airy_moho").rules == {"airy_moho"}
    assert mean_depth(coarse_copy, "default") - before == pytest.approx(10, abs=0.5)


@pytest.mark.slow
def test_a_result_of_the_former_body_is_not_given_by_name(
    coarse_copy, monkeypatch, capsys
):
    monkeypatch.chdir(coarse_copy)
    assert main(["sample", "vmm", "0", "0"]) == 0
    make(coarse_copy, "airy_moho", config={"body": "moon", "degree": 12})
    assert main(["sample", "airy", "0", "0"]) == 0
    assert main(["sample", "vmm", "0", "0"]) == 1
    assert re.search("vmm.nc: is out of date.* another body", capsys.readouterr().err)
    assert main(["sample", "results/default/moho/vmm.nc", "0", "0"]) == 0
    make(coarse_copy, "vmm")
    assert main(["sample", "vmm", "0", "0"]) == 0


@pytest.mark.slow
def test_forceall_computes_every_sweep_member_again(coarse_copy):
    make(coarse_copy, "results/default/sweeps/contrast_depth.csv", forceall=True)
    logs = list(coarse_copy.glob("results/default/logs/sweeps/contrast_depth/*.log"))
    assert len(logs) == 2  # a batch for each density of the crust
    for log in logs:
        assert "computed 2 members, reused 0" in log.read_text()


def test_the_plan_does_not_depend_on_what_has_been_downloaded(tmp_path, monkeypatch):
    def jobs(data_folder):
        monkeypatch.setenv("ISOSTASY_DATA", str(data_folder))
        return dry_run(tmp_path, configfiles=[ROOT / "examples/paper-inputs.yaml"])

    before = jobs("")
    assert "results/paper-inputs/downloads/DTM2006.mat" in before.inputs
    (tmp_path / "downloads").mkdir()
    (tmp_path / "downloads/DTM2006.mat").touch()
    assert jobs("") == jobs(tmp_path / "downloads") == before


@pytest.mark.slow
def test_a_job_that_outlives_snakemake_keeps_the_next_run_out(tmp_path):
    env = checkout(tmp_path / "checkout")
    with open(tmp_path / "checkout/scripts/crust2.py", "a") as script:
        script.write("import pathlib, time\npathlib.Path('writing').touch()\n")
        script.write("while pathlib.Path('writing').exists(): time.sleep(0.05)\n")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        command("run", "crust2"), cwd=tmp_path, env=env, start_new_session=True, **quiet
    ) as first:
        try:
            while not (tmp_path / "writing").exists():
                assert first.poll() is None
                time.sleep(0.05)
            first.kill()
            first.wait()
            assert "a job of a killed run still is" in run(
                tmp_path, "crust1", env=env, check=False
            )
        finally:
            os.killpg(first.pid, signal.SIGKILL)
    make(tmp_path, "crust1")


@pytest.mark.parametrize("body", staleness_study.STUDIES)
def test_every_setting_and_file_has_a_valid_change(tmp_path, monkeypatch, body):
    monkeypatch.chdir(tmp_path)
    changes = staleness_study.changes(body, seed=0)
    staleness_study.write(tmp_path, body, [], tmp_path / "files")
    first = settings.load(["config.yaml"])
    named = {
        source["given"]["path"]
        for source in Plan(first)
        .settings_for("inputs", "period", "references", "exact")({})["files"]
        .values()
    }
    assert named == {change.name for change in changes if change.is_file}
    for change in (change for change in changes if not change.is_file):
        staleness_study.write(tmp_path, body, [change], tmp_path / "files")
        assert settings.load(["config.yaml"]).value(change.name) != first.value(
            change.name
        )


@pytest.mark.slow
@pytest.mark.first
def test_a_sample_of_changes_leaves_no_stale_result(tmp_path):
    """`maintenance/check_staleness.py` makes every change, and checks every result."""
    check = check_staleness.Check(
        tmp_path, "earth", ["stripping", "airy", "vmm", "exact", "fused"]
    )
    changes = staleness_study.changes("earth", seed=0)
    # These targets read the files under `inputs`, and none of those under `period`.
    inputs = yaml.safe_dump(staleness_study.STUDIES["earth"]["inputs"]).split()
    of_settings = [change for change in changes if not change.is_file]
    of_files = [change for change in changes if change.name in inputs]
    generator = random.Random(0)
    sample = [*generator.sample(of_settings, 2), generator.choice(of_files)]
    assert check.stale(sample) == {}

    # The check would notice a result that was wrongly kept.
    result = "results/default/coefficients/gravity.nc"
    assert result in check.results
    assert check.changed_by([staleness_study.Change("gravity.gfc")], [result]) == [
        result
    ]
