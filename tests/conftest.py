import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import settings
from threadpoolctl import threadpool_limits

from isostasy.files.readers.crust import read_crust
from isostasy.files.readers.fields import read_field
from isostasy.files.readers.gravity import read_gravity

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
SAMPLES = ROOT / "tests/files/samples"
MISTAKABLE = ROOT / "tests/files/mistakable"

pytest_plugins = ["shared_runs"]

settings.register_profile(
    "quick", max_examples=30, deadline=None, derandomize=True, database=None
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """The tests run side by side, and BLAS threads that wait for a busy core slow them tenfold."""
    with threadpool_limits(1):
        yield


def external(name):
    """A real file that the project may not hold, from the folder that ISOSTASY_DATA names."""
    path = Path(os.environ.get("ISOSTASY_DATA", "unset"), name).resolve()
    if not path.exists():
        pytest.skip(f"needs {name} in the folder that ISOSTASY_DATA names")
    return path


def command(*arguments):
    return [sys.executable, "-m", "isostasy", *map(str, arguments)]


def run(folder, *arguments, config=None, check=True, env=None):
    """`isostasy run` in a folder, with `config` as its config.yaml. Returns all that it printed."""
    if config is not None:
        (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    done = subprocess.run(
        command("run", *arguments),
        cwd=folder,
        env=env,
        capture_output=True,
        text=True,
        timeout=1800,
    )
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == check, output[-6000:]
    return output


def snakemake(folder, *arguments, config=None):
    """The same on one core, and with Snakemake's own account of each job in place of the console."""
    return run(folder, *arguments, "--details", "--cores=1", config=config)


def checkout(folder):
    """Copy the workflow and the library for a test to edit. Returns the environment in which the copy runs."""
    for name in ("src", "scripts", "rules"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, folder)
    for name in ("data", "envs", "profiles"):
        (folder / name).symlink_to(ROOT / name)
    return os.environ | {"PYTHONPATH": str(folder / "src")}


def relative(found, truth):
    return np.linalg.norm(np.asarray(found) - truth) / np.linalg.norm(truth)


@pytest.fixture(scope="session")
def egm2008():
    return read_gravity(DATA / "EGM2008_to360.gfc.xz")


@pytest.fixture(scope="session")
def bedrock():
    return read_field(DATA / "ETOPO1_bedrock.nc", "relief", 900)[0]


@pytest.fixture(scope="session")
def crust1():
    return read_crust(DATA / "crust1.0.tar.xz")


@pytest.fixture(scope="session")
def default_run(once):
    """Give the working folder of a run with today's defaults, without its figures."""

    def make(folder):
        targets = (
            "stripping",
            "airy",
            "moho",
            "studies",
            "results/default/airy/geometry.csv",
        )
        (folder / "printed.txt").write_text(run(folder, *targets), encoding="utf-8")

    return once("default", make)
