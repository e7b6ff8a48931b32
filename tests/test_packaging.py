"""The files that describe the project agree with each other, and the conda environment stands alone."""

import subprocess
import sys
import tomllib

import pytest
import yaml
from conftest import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from snakemake.common import get_snakemake_searchpaths

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))[
    "project"
]
DEPENDENCIES = {
    canonicalize_name(need.name): need
    for need in map(Requirement, PROJECT["dependencies"])
}
ENVIRONMENT = yaml.safe_load(
    (ROOT / "envs/environment.yaml").read_text(encoding="utf-8")
)["dependencies"]


def locked(python):
    """The version of each package in the lock, for one version of Python."""
    markers = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = map(
        Requirement,
        (ROOT / "envs/requirements.lock").read_text(encoding="utf-8").splitlines(),
    )
    return {
        pin.name: next(iter(pin.specifier)).version
        for pin in pins
        if not pin.marker or pin.marker.evaluate(markers)
    }


def test_the_conda_environment_names_only_a_channel_that_a_mirror_has():
    """Conda 26 asks a mirror for `nodefaults` as if it were a channel, and stops."""
    text = (ROOT / "envs/environment.yaml").read_text(encoding="utf-8")
    assert yaml.safe_load(text)["channels"] == ["conda-forge"]


def test_the_conda_environment_names_no_path():
    """Snakemake builds it from a copy in another folder."""
    *packages, section = ENVIRONMENT
    assert not [
        line
        for line in packages + section["pip"]
        if line.startswith(("-", ".")) or set(line) & set("/@")
    ]


def test_the_conda_environment_pins_the_dependencies_as_the_lock_does():
    python, _, section = ENVIRONMENT
    versions = locked(python.removeprefix("python="))
    # A job unpickles an object of the Snakemake that started it, so it must not find another.
    assert sorted(section["pip"]) == sorted(
        f"{name}=={versions[name]}" for name in DEPENDENCIES.keys() - {"snakemake"}
    )


@pytest.mark.slow
def test_a_job_in_another_environment_finds_the_library(tmp_path):
    """A bare interpreter, given only the folders that Snakemake gives to a script."""
    code = (
        f"import sys; sys.path.extend({get_snakemake_searchpaths()!r}); "
        "import isostasy.pipeline.job; print(isostasy.__version__)"
    )
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", code],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == PROJECT["version"], done.stderr


def test_the_lock_meets_the_bounds():
    for python in ("3.11", "3.12"):  # the lock has one branch for each
        versions = locked(python)
        assert not [
            name
            for name, need in DEPENDENCIES.items()
            if versions[name] not in need.specifier
        ]


def test_the_citation_describes_this_release():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["title"] == PROJECT["name"]
    for key in ("version", "license", "authors"):
        assert citation[key] == PROJECT[key]
