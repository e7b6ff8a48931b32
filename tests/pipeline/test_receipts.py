"""A result is judged by its receipt, whatever its date and Snakemake's records say."""

import os
import re
import shutil
import subprocess
import sys
import time

import pytest
import xarray as xr
from commands import ROOT, run
from shared_runs import COARSE_RUN, COARSE_TARGETS

from maintenance.in_process import configure, dry_run, make

VMM = "results/default/moho/vmm.nc"
CONTRAST_OF_400 = COARSE_RUN | {"vmm": {"density_contrast": 400}}


def plain_snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", f"--snakefile={ROOT / 'Snakefile'}"]
    done = subprocess.run(
        [*command, "--cores=2", *arguments], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]


def contrast(folder):
    return xr.load_dataset(folder / VMM).attrs["density_contrast"]


@pytest.mark.slow
def test_another_backend_of_snakemake_hides_no_change(coarse_copy):
    fitted = contrast(coarse_copy)
    configure(coarse_copy, CONTRAST_OF_400)
    plain_snakemake(coarse_copy, VMM, "--persistence-backend=db")
    assert contrast(coarse_copy) == 400 != fitted

    # The records of the default backend still describe the first run.
    assert make(coarse_copy, VMM, config=COARSE_RUN).rules == {"vmm"}
    assert contrast(coarse_copy) == fitted


@pytest.mark.slow
def test_without_any_records_just_the_stale_results_are_made_again(coarse_copy):
    shutil.rmtree(coarse_copy / ".snakemake")
    assert not dry_run(coarse_copy, *COARSE_TARGETS).rules
    assert dry_run(coarse_copy, *COARSE_TARGETS, config=CONTRAST_OF_400).rules == {
        "vmm"
    }

    # Here the rule reads one more file, and none of its own settings changes.
    inputs = COARSE_RUN["inputs"] | {"sediments": "crust1"}
    with_sediments = COARSE_RUN | {"inputs": inputs}
    assert make(coarse_copy, VMM, config=with_sediments).rules == {"sediments", "vmm"}
    shutil.rmtree(coarse_copy / ".snakemake")
    assert dry_run(coarse_copy, VMM, config=COARSE_RUN).rules == {"vmm"}


@pytest.mark.slow
def test_a_result_is_stale_if_its_input_was_made_again_without_it(coarse_copy):
    denser = COARSE_RUN | {"density": {"crust": 2900}}
    make(coarse_copy, "potentials", config=denser)
    shutil.rmtree(coarse_copy / ".snakemake")
    (coarse_copy / VMM).touch()
    assert dry_run(coarse_copy, VMM).rules == {"vmm"}


@pytest.mark.slow
def test_a_result_that_was_replaced_is_made_again_even_with_its_date(coarse_copy):
    result = coarse_copy / VMM
    before = result.stat()
    shutil.copy(result.with_name("vmm_anomaly.nc"), result)
    os.utime(result, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert dry_run(coarse_copy, VMM).rules == {"vmm"}


@pytest.mark.slow
def test_a_stale_result_from_the_future_is_made_again(coarse_copy):
    tomorrow = time.time() + 86400
    os.utime(coarse_copy / VMM, (tomorrow, tomorrow))
    os.utime(coarse_copy / VMM.replace("vmm", "vmm_anomaly"), (tomorrow, tomorrow))
    shutil.rmtree(coarse_copy / ".snakemake")
    assert make(coarse_copy, VMM, config=CONTRAST_OF_400).rules == {"vmm"}
    assert contrast(coarse_copy) == 400


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["", "[]", '{"format_version": 2}'])
def test_a_result_whose_receipt_cannot_be_read_is_made_again(coarse_copy, damage):
    (coarse_copy / "results/default/moho/.receipts/vmm.nc.json").write_text(damage)
    assert dry_run(coarse_copy, VMM).rules == {"vmm"}


@pytest.mark.slow
def test_a_dry_run_or_a_listing_changes_no_bytes_and_no_date(coarse_copy):
    def state():
        return {
            path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
            for path in (coarse_copy / "results").rglob("*")
        }

    before = state()
    shutil.rmtree(coarse_copy / ".snakemake")
    configure(coarse_copy, COARSE_RUN | {"degree": 22})
    assert "potentials" in run(coarse_copy, "--dry-run")
    assert "potentials" in run(coarse_copy, "--list-rules")
    assert "vmm.nc" in run(coarse_copy, "--summary")
    assert state() == before


def test_each_netcdf_result_names_its_rule(small_run):
    results = small_run / "results/default"
    rules = {
        file.relative_to(results).as_posix(): xr.load_dataset(file).attrs["rule"]
        for file in results.rglob("*.nc")
    }
    assert rules["moho/airy.nc"] == "airy_moho"
    assert rules["moho/vmm_anomaly.nc"] == "vmm"
    assert rules["sweeps/contrast_depth.nc"] == "sweep_cube"


def test_each_rule_with_a_script_checks_its_own_receipts():
    text = "".join(file.read_text() for file in ROOT.glob("rules/*.smk"))
    rules = re.findall(r"(?ms)^ *rule (\w+):(.*?)script:", text)
    assert len(rules) > 60
    for name, body in rules:
        if name != "download":  # its hash is pinned, and each job checks it
            assert f'rerun_if_stale("{name}")' in body
