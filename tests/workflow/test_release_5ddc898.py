"""The release at commit 5ddc898 keeps working: its tutorial, configurations, targets and results.

Like the release before it, it calls itself 0.1.0. `tests/releases/0.1.0-5ddc898/` holds its config.yaml, examples and
docs/python.md (as tutorial.md), unchanged, the names of its targets, and fingerprints of its results from
`maintenance/compare_results.py`. They were made without DTM2006.0 on disk. Never edit them to make a test pass.
"""

import doctest
import json
import shutil

import pytest
from conftest import ROOT, external, snakemake
from release_tolerances import allowed

from maintenance import compare_results

RELEASE = ROOT / "tests/releases/0.1.0-5ddc898"
EXAMPLES = sorted(path.stem for path in RELEASE.glob("examples/*.yaml"))


def options(folder, name):
    """The arguments that select one of the release's runs. Its config.yaml holds the defaults of the Earth alone."""
    if name not in ("moon", "mars"):
        shutil.copy(RELEASE / "config.yaml", folder)
    return [] if name == "default" else ["--configfile", RELEASE / f"examples/{name}.yaml"]


def made_again(folder, name):
    """The folder of a run in which every file with a fingerprint has been made."""
    recorded = json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))
    files = {"tables" if file.startswith("tables/") else file for file in recorded}
    snakemake(folder, *(f"results/{name}/{file}" for file in sorted(files)), *options(folder, name))
    return folder / "results" / name


def changes(results):
    """Each column or variable that has moved further than it may, and how far."""
    recorded = json.loads((RELEASE / f"{results.name}.json").read_text(encoding="utf-8"))
    moved = compare_results.departures(results, recorded)
    return {key: size for key, size in moved.items() if not size <= allowed(results.name, *key)}


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    return made_again(tmp_path_factory.mktemp("default"), "default")


def test_the_tutorial_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(RELEASE / "tutorial.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_plans_its_report(tmp_path, name):
    assert f"results/{name}/report.html" in snakemake(tmp_path, "--dry-run", *options(tmp_path, name))


@pytest.mark.parametrize(("listed", "name"), [("default", "alaska"), ("moon", "moon")])
def test_each_rule_is_still_a_target(tmp_path, listed, name):
    targets = set((RELEASE / f"{listed}-targets.txt").read_text().split())
    assert f"results/{name}/report.html" in snakemake(tmp_path, *targets, "--dry-run", *options(tmp_path, name))


def test_the_default_results_are_those_of_the_release(default):
    assert changes(default) == {}


def test_the_moons_results_are_those_of_the_release(tmp_path):
    assert changes(made_again(tmp_path, "moon")) == {}


def test_the_seismic_results_are_those_of_the_release(tmp_path, monkeypatch):
    monkeypatch.setenv("ISOSTASY_DATA", str(external("seisCRUST_thickness.csv").parent))
    assert changes(made_again(tmp_path, "seismic")) == {}
