"""Ways in which a result could be taken for current when it is not."""

import hashlib
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tarfile
import time

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from conftest import DATA, checkout, command, external, run, snakemake

import isostasy
from isostasy.cli import main
from isostasy.pipeline import settings
from isostasy.pipeline.plan import Plan
from maintenance import check_staleness, staleness_study

SMALL = {"degree": 12, "inputs": {"relief": "etopo60"}}


def planned(output):
    return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE))


def recorded_hashes(path):
    return json.loads(xr.load_dataset(path).attrs["input_sha256"])


def replace_keeping_its_date(path, content):
    before = path.stat()
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("member", ["icgem/model.gfc.xz", "model.gfc.xz"])
def test_the_member_of_a_folder_is_what_is_hashed(tmp_path, member):
    model = tmp_path / "models" / member
    model.parent.mkdir(parents=True)
    (tmp_path / "models/crust1.bnds").write_text("lies in the same folder")
    shutil.copy(DATA / "EGM84.gfc.xz", model)
    config = {"degree": 12, "inputs": {"gravity": {"path": "models", "member": member}}}
    snakemake(tmp_path, "gravity", config=config)
    replace_keeping_its_date(model, (DATA / "EGM96_to180.gfc.xz").read_bytes())
    assert planned(snakemake(tmp_path, "gravity")) == {"gravity"}
    hashes = recorded_hashes(tmp_path / "results/default/coefficients/gravity.nc")
    assert hashes == {"inputs.gravity": hashlib.sha256(model.read_bytes()).hexdigest()}


def fingerprint(key, overlay):
    return Plan(settings.load(overrides=overlay)).pick(key)({})["files"][key][
        "fingerprint"
    ]


@pytest.mark.parametrize("ending", [".wld", ".tifw", ".tfw"])
@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_a_world_file_is_part_of_its_grid(tmp_path, ending):
    grid, world = tmp_path / "moho.tif", tmp_path / f"moho{ending}"
    with rasterio.open(grid, "w", "GTiff", 6, 4, 1, dtype="float32") as file:
        file.write(np.full((1, 4, 6), 35, "float32"))
    found = {}
    for west in (10, 20):
        world.write_text(f"1\n0\n0\n-1\n{west}\n50\n")
        assert isostasy.read_grid(grid)["lon"][0] == west
        found[west] = fingerprint(
            "references.mine", {"references": {"mine": str(grid)}}
        )
    assert found[10] != found[20]

    if ending == ".wld":
        config = SMALL | {"references": {"mine": {"path": "moho.tif", "units": "km"}}}
        snakemake(tmp_path, "results/default/references/mine.nc", config=config)
        hashes = recorded_hashes(tmp_path / "results/default/references/mine.nc")
        assert (
            hashes["references.mine: moho.wld"]
            == hashlib.sha256(world.read_bytes()).hexdigest()
        )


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


def test_a_crustal_model_may_be_any_archive_and_an_incomplete_one_is_left_to_its_job(
    tmp_path,
):
    shutil.copy(DATA / "crust2.0.tar.xz", tmp_path / "model")
    snakemake(tmp_path, "crust2", config={"inputs": {"crust2": "model"}})
    (tmp_path / "crust1.bnds").write_text("without crust1.rho")
    output = run(
        tmp_path, "crust1", config={"inputs": {"crust1": "crust1.bnds"}}, check=False
    )
    assert re.match("Error: .*holds part of CRUST1.0", output.splitlines()[-1])


def test_an_edit_of_an_inputs_class_reruns_its_users_and_a_figures_reruns_no_physics(
    tmp_path,
):
    env, depths = (
        checkout(tmp_path / "checkout"),
        tmp_path / "results/default/airy/depths.csv",
    )
    run(tmp_path, "stripping", "airy", config=SMALL, env=env)
    before = pd.read_csv(depths)

    for name in (
        "src/isostasy/plots/maps.py",
        "src/isostasy/papers/rummel/figures.py",
        "scripts/figures_exact.py",
    ):
        with open(tmp_path / "checkout" / name, "a") as file:
            file.write("# edited\n")
    (tmp_path / "checkout/src/isostasy/reporting/earth.html").write_text("edited")
    assert "Nothing to be done" in run(tmp_path, "stripping", "airy", env=env)

    with open(tmp_path / "checkout/src/isostasy/field/gravity.py", "a") as file:
        file.write(
            "_potential = Observed.potential\nObserved.potential = lambda *given: 2 * _potential(*given)\n"
        )
    run(tmp_path, "stripping", env=env)
    run(tmp_path, "airy", env=env)
    assert (
        pd.read_csv(depths)["criterion_2_km"] - before["criterion_2_km"]
    ).abs().max() > 10


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    sweep = {"model": "airy", "grid": {"airy.depth_km": [25, 30]}}
    targets = ["airy_moho", "vmm", "results/default/sweeps/contrast_depth.csv"]
    snakemake(folder, *targets, config=SMALL | {"sweeps": {"contrast_depth": sweep}})
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def mean_depth(folder, run):
    return float(
        xr.load_dataset(folder / f"results/{run}/moho/airy.nc")["moho_depth"].mean()
    )


def test_a_copied_run_is_made_again_with_its_own_settings(folder):
    shutil.copytree(folder / "results/default", folder / "results/deep")
    (folder / "results/deep/notes.txt").write_text("mine")
    written = (folder / "results/deep/notes.txt").stat().st_mtime
    snakemake(
        folder, "airy_moho", config=SMALL | {"run": "deep", "airy": {"depth_km": 40}}
    )
    assert mean_depth(folder, "deep") - mean_depth(folder, "default") == pytest.approx(
        10, abs=0.5
    )
    assert "Nothing to be done" in snakemake(folder, "airy_moho")
    assert (folder / "results/deep/notes.txt").stat().st_mtime == written


def test_a_result_is_made_again_once_its_record_is_lost(folder):
    assert planned(snakemake(folder, "airy_moho", "--dry-run")) == set()
    shutil.rmtree(folder / ".snakemake/metadata")
    assert {"relief", "airy_moho"} <= planned(
        snakemake(folder, "airy_moho", "--dry-run")
    )
    run(folder, "airy_moho", "--touch")
    assert planned(snakemake(folder, "airy_moho", "--dry-run")) == set()


def test_a_result_that_is_put_back_from_a_backup_is_made_again(folder):
    result = folder / "results/default/moho/airy.nc"
    backup, before = (
        shutil.copy2(result, folder / "backup.nc"),
        mean_depth(folder, "default"),
    )
    snakemake(folder, "airy_moho", config=SMALL | {"airy": {"depth_km": 40}})
    shutil.copy2(backup, result)
    assert planned(snakemake(folder, "airy_moho")) == {"airy_moho"}
    assert mean_depth(folder, "default") - before == pytest.approx(10, abs=0.5)


def test_a_result_of_the_former_body_is_not_given_by_name(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main(["sample", "vmm", "0", "0"]) == 0
    snakemake(folder, "airy_moho", config={"body": "moon", "degree": 12})
    assert main(["sample", "airy", "0", "0"]) == 0
    assert main(["sample", "vmm", "0", "0"]) == 1
    assert re.search("vmm.nc: is out of date.* another body", capsys.readouterr().err)
    assert main(["sample", "results/default/moho/vmm.nc", "0", "0"]) == 0
    snakemake(folder, "vmm")
    assert main(["sample", "vmm", "0", "0"]) == 0


def test_forceall_computes_every_sweep_member_again(folder):
    snakemake(folder, "results/default/sweeps/contrast_depth.csv", "--forceall")
    (log,) = folder.glob("results/default/logs/sweeps/contrast_depth/*.log")
    assert "computed 2 members, reused 0" in log.read_text()


def test_the_plan_does_not_depend_on_what_has_been_downloaded(tmp_path):
    def jobs(**env):
        arguments = ("--dry-run", "--configfile", "examples/paper-inputs.yaml")
        output = run(tmp_path, *arguments, env=os.environ | env)
        return sorted(re.findall(r"^ +(?:input|output): .*", output, re.MULTILINE))

    before = jobs(ISOSTASY_DATA="")
    assert any("results/paper-inputs/downloads/DTM2006.mat" in line for line in before)
    (tmp_path / "downloads").mkdir()
    (tmp_path / "downloads/DTM2006.mat").touch()
    assert (
        jobs(ISOSTASY_DATA="")
        == jobs(ISOSTASY_DATA=str(tmp_path / "downloads"))
        == before
    )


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
    run(tmp_path, "crust1", env=env)


def parent_of_two(folder, *arguments):
    """Run a workflow that imports this one twice, with SeisCruST as the reference of both."""
    lines = [
        "import isostasy",
        "rule both:",
        "    input: expand('results/{run}/references/all.csv', run=['a', 'b'])",
    ]
    for name in "ab":
        config = SMALL | {"run": name, "references": {"all": "seiscrust"}}
        lines += [
            f"module {name}:",
            "    snakefile: isostasy.snakefile()",
            f"    config: {config}",
        ]
        lines += [f"use rule * from {name} as {name}_*"]
    (folder / "Snakefile").write_text("\n".join(lines) + "\n")
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "-c2", *arguments],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


def test_two_instances_of_the_module_can_plan_one_download(tmp_path):
    assert {"both", "a_download", "b_download"} <= planned(
        parent_of_two(tmp_path, "--dry-run")
    )


def test_two_instances_of_the_module_can_read_one_download(tmp_path, monkeypatch):
    monkeypatch.setenv("ISOSTASY_DATA", str(external("seisCRUST_thickness.csv").parent))
    parent_of_two(tmp_path)
    first, second = (
        pd.read_csv(tmp_path / f"results/{name}/references/all.csv") for name in "ab"
    )
    assert len(first) == len(second) > 20_000


@pytest.mark.parametrize("body", staleness_study.STUDIES)
def test_every_setting_and_file_has_a_valid_change(tmp_path, monkeypatch, body):
    monkeypatch.chdir(tmp_path)
    changes = staleness_study.changes(body, seed=0)
    staleness_study.write(tmp_path, body, [], tmp_path / "files")
    first = settings.load(["config.yaml"])
    named = {
        source["given"]["path"]
        for source in Plan(first)
        .pick("inputs", "period", "references", "exact")({})["files"]
        .values()
    }
    assert named == {change.name for change in changes if change.is_file}
    for change in (change for change in changes if not change.is_file):
        staleness_study.write(tmp_path, body, [change], tmp_path / "files")
        assert settings.load(["config.yaml"]).value(change.name) != first.value(
            change.name
        )


def test_a_sample_of_changes_leaves_no_stale_result(tmp_path):
    """`maintenance/check_staleness.py` makes every change, and checks every result."""
    check = check_staleness.Check(
        tmp_path, "earth", ["stripping", "airy", "vmm", "exact", "fused"]
    )
    changes = staleness_study.changes("earth", seed=0)
    generator = random.Random(0)
    sample = generator.sample([change for change in changes if not change.is_file], 2)
    sample += generator.sample([change for change in changes if change.is_file], 1)
    assert check.stale(sample) == {}

    # The check would notice a result that was wrongly kept.
    result = "results/default/coefficients/gravity.nc"
    assert check.changed_by([staleness_study.Change("gravity.gfc")], [result]) == [
        result
    ]
