"""`sample`, `profile` and `export` judge a result by what it was made from."""

import os
import re
import shutil
import tarfile

import pytest
from commands import ROOT, checkout, run
from shared_runs import COARSE_RUN

import isostasy
from isostasy.cli import main
from maintenance.in_process import dry_run, make

pytestmark = pytest.mark.slow

DENSER = COARSE_RUN | {"density": {"crust": 2900}}
QUERIES = (
    ["sample", "vmm", "88", "32"],
    ["profile", "vmm", "80", "20", "95", "45"],
    ["export", "vmm", "vmm.xyz"],
)


@pytest.fixture(autouse=True)
def _work_in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_stale_result_is_still_refused_once_the_records_are_gone(coarse_copy, capsys):
    make(coarse_copy, "potentials", config=DENSER)
    shutil.rmtree(coarse_copy / ".snakemake")
    dry_run(coarse_copy, "vmm")
    for query in QUERIES:
        capsys.readouterr()
        assert main(query) == 1
        assert re.search("out of date.* another density.crust", capsys.readouterr().err)

    make(coarse_copy, "vmm")
    capsys.readouterr()
    assert main(QUERIES[0]) == 0
    assert not capsys.readouterr().err


def test_the_order_of_copying_does_not_decide_what_is_stale(coarse_copy):
    make(coarse_copy, "airy_moho", config=DENSER)
    files = sorted((coarse_copy / "results").rglob("*.nc"))
    for order in (files, files[::-1]):
        for second, file in enumerate(order):
            os.utime(file, (1e9 + second, 1e9 + second))
        assert main(["sample", "airy", "88", "32"]) == 0
        assert main(["sample", "vmm", "88", "32"]) == 1
        assert isostasy.open_run().settings["density"]["crust"] == 2900


@pytest.mark.parametrize("release", ["0.1.0-5ddc898", "0.2.0"])
def test_an_earlier_releases_result_opens_with_a_warning_after_a_partial_run(
    tmp_path, capsys, release
):
    with tarfile.open(ROOT / f"tests/releases/{release}/stored-run.tar.xz") as archive:
        archive.extractall(tmp_path / "results", filter="data")
    query = ["sample", "exact", "88", "32"]
    assert main(query) == 0
    stored = capsys.readouterr()
    assert not stored.err

    make(tmp_path, "crust1", config={"degree": 20})
    capsys.readouterr()
    assert main(query) == 0
    said = capsys.readouterr()
    assert said.out == stored.out
    assert len(said.err.splitlines()) == 1
    assert re.match(f"Warning: .*exact.nc: was made by release {release[:5]}", said.err)
    with pytest.warns(UserWarning, match="was made by release"):
        isostasy.open_run().moho("exact")


def test_a_result_of_other_code_draws_a_warning(coarse_copy, capsys):
    env = checkout(coarse_copy / "checkout")
    with open(coarse_copy / "checkout/src/isostasy/field/gravity.py", "a") as file:
        file.write("EDITED = True\n")
    run(coarse_copy, "crust2", env=env)
    assert main(QUERIES[0]) == 0
    assert "was made by other code" in capsys.readouterr().err


def test_a_result_that_was_put_back_draws_a_warning(coarse_run, coarse_copy, capsys):
    make(coarse_copy, "vmm", config=COARSE_RUN | {"vmm": {"min_degree": 3}})
    for name in ("vmm.nc", "vmm_anomaly.nc"):
        shutil.copy(coarse_run / "results/default/moho" / name, "results/default/moho")
    capsys.readouterr()
    assert main(QUERIES[0]) == 0
    assert "is not the file that the workflow wrote last" in capsys.readouterr().err
