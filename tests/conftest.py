"""The paths, real data and settings that all tests share."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from isostasy.files.readers.coefficients.gravity import read_gravity
from isostasy.files.readers.grids.crust import read_crust
from isostasy.files.readers.grids.fields import read_field

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
SAMPLES = ROOT / "tests/files/samples"
MISTAKABLE = ROOT / "tests/files/mistakable"

# The tests work in folders of their own, where a relative path would lead nowhere.
if os.environ.get("ISOSTASY_DATA"):
    os.environ["ISOSTASY_DATA"] = str(Path(os.environ["ISOSTASY_DATA"]).resolve())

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
