import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import settings
from threadpoolctl import threadpool_limits

from isostasy.files.readers.crust import read_crust
from isostasy.files.readers.fields import read_field
from isostasy.files.readers.gravity import read_gravity
from isostasy.pipeline import workers

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
SAMPLES = ROOT / "tests/files/samples"

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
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
    done = subprocess.run(command("run", *arguments), cwd=folder, env=env, capture_output=True, text=True, timeout=1800)
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == check, output[-6000:]
    return output


_FORKED = """
import os, sys
import snakemake.cli, snakemake.executors.local, snakemake_executor_plugin_slurm
import isostasy.pipeline.lifecycle
os.chdir({folder!r})
os.environ.pop("ISOSTASY_DATA", None)
os.environ.update({data!r})
os.dup2(output := os.open({log!r}, os.O_WRONLY | os.O_CREAT), 1), os.dup2(output, 2)
try:
    snakemake.cli.main({arguments!r})
except SystemExit as end:
    assert not end.code
finally:
    sys.stdout.flush()
"""


def snakemake(folder, *arguments, config=None):
    """The same without the console, on one core, and two seconds sooner: Snakemake is imported only once."""
    if config is not None:
        (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    if sys.platform != "linux":
        return run(folder, *arguments)
    with tempfile.TemporaryDirectory() as scratch:
        script, log = Path(scratch, "run.py"), Path(scratch, "log")
        data = {key: value for key, value in os.environ.items() if key == "ISOSTASY_DATA"}
        options = ["--cores=1", f"--snakefile={ROOT / 'Snakefile'}", *map(str, arguments)]
        script.write_text(_FORKED.format(folder=str(folder), data=data, log=str(log), arguments=options))
        assert workers.run(str(script)) == 0, log.read_text()[-6000:]
        return log.read_text()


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
