"""The plugin with the runs that are made once, and shared between tests and workers.

Each fixture gives a working folder, which no test may change. A test that must do so
takes a copy with `copy_run`.
"""

import fcntl
import functools
import os
import shutil

import numpy as np
import pytest
import xarray as xr
import yaml
from commands import ROOT, run

import isostasy
from maintenance.in_process import configure

PRINTED = "printed.txt"
"""The file in a working folder that holds all that its run printed."""

HOSTILE = "<img src=x onerror=alert(1)>&.csv"
"""The name of the small run's picks, which its pages must escape."""

SMALL_RUN = {
    "degree": 24,
    "region": [170, -128, 50, 72],
    "inputs": {"picks": {"path": HOSTILE, "datum": "surface"}},
    "references": {"regional": {"path": "moho.nc", "units": "km"}},
    "fused": {"regional": {"sigma_km": 3}},
    "exact": {
        "calibration": "picks",
        "block_deg": 5,
        "ensemble": 4,
        "mantle_layers": [{"top_km": 100, "bottom_km": 200, "density": "mantle.nc"}],
    },
    "combined": {"blocks_deg": [5]},
    "sweeps": {
        "listed": {
            "list": [
                {"vmm.solver": "second_order_iterative", "vmm.density_contrast": 50},
                {"vmm.solver": "second_order_iterative", "vmm.density_contrast": 450},
            ]
        },
        "cube": {
            "model": "exact",
            "latin_hypercube": {
                "samples": 4,
                "ranges": {"exact.ocean_contrast": [400, 600]},
            },
        },
    },
    "figures": {"pdf": True},
}

COARSE_RUN = {
    "degree": 20,
    "inputs": {"gravity": "model.gfc.xz"},
    "sweeps": {
        "contrast_depth": {
            "grid": {"vmm.density_contrast": [400, 500], "density.crust": [2670, 2800]}
        }
    },
}
COARSE_TARGETS = (
    "stripping",
    "airy",
    "results/default/moho/vmm.nc",
    "results/default/sweeps/contrast_depth.csv",
)

MOON_DEGREE = 90


def copy_run(folder, destination):
    """Copy a working folder with its dates and records, so that it stays up to date."""
    return shutil.copytree(folder, destination, symlinks=True, dirs_exist_ok=True)


def _made_once(tmp_path_factory, name, fill):
    common = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        common = common.parent  # each worker has a folder within that of the session
    folder = common / name
    finished = common / f"{name}.finished"

    with open(common / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            folder.mkdir()
            fill(folder)
            finished.touch()
    if not finished.exists():
        pytest.fail(f"an earlier test could not make {folder}", pytrace=False)
    return folder


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Give the function `once(name, fill)`, which returns the folder of that name.

    The first worker that asks for it calls `fill(folder)`. Any other waits for it.
    """
    return functools.partial(_made_once, tmp_path_factory)


def _run_and_keep_output(folder, *targets, config=None):
    printed = run(folder, *targets, config=config)
    (folder / PRINTED).write_text(printed, encoding="utf-8")


def _write_users_files(folder):
    """Write dated picks with one bad row, a regional Moho, and a layer of the mantle."""
    header, *rows = (ROOT / "data/alaska_picks.txt").read_text().splitlines()
    dated = [f"{row} {2010 + number % 8}" for number, row in enumerate(rows)]
    lines = [f"{header} year", *dated, "0 99 30 1 lost 2000"]
    (folder / HOSTILE).write_text("\n".join(lines) + "\n")

    axes = {"lat": np.arange(55, 70, 0.5), "lon": np.arange(200, 220, 0.5)}
    moho = xr.DataArray(np.full((30, 40), 35.0), axes, ("lat", "lon"))
    moho.to_netcdf(folder / "moho.nc")

    pattern = np.zeros((2, 3, 3))
    pattern[0, 2, 2] = 2
    density = isostasy.to_grid(pattern, 10).assign_attrs(units="kg/m3")
    density.to_netcdf(folder / "mantle.nc")


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """Give the one run of `make test`, which goes from inputs to report."""

    def fill(folder):
        _write_users_files(folder)
        _run_and_keep_output(folder, config=SMALL_RUN)

    return _made_once(tmp_path_factory, "small", fill)


def prepare_coarse_run(folder):
    """Write the input and the config of the coarse run."""
    shutil.copy(ROOT / "data/EGM2008_to360.gfc.xz", folder / "model.gfc.xz")
    configure(folder, COARSE_RUN)


@pytest.fixture(scope="session")
def coarse_run(once):
    """Give the first stages and a sweep, for tests that change something."""

    def fill(folder):
        prepare_coarse_run(folder)
        run(folder, *COARSE_TARGETS)

    return once("coarse", fill)


@pytest.fixture
def coarse_copy(coarse_run, tmp_path):
    """Give the test's own folder, with a copy of the coarse run in it."""
    return copy_run(coarse_run, tmp_path)


@pytest.fixture(scope="session")
def moon_run(once):
    """Give all of examples/moon.yaml, with a lower degree and a shorter sweep."""
    config = yaml.safe_load((ROOT / "examples/moon.yaml").read_text(encoding="utf-8"))
    config["degree"] = MOON_DEGREE
    config["sweeps"]["anchors"]["grid"] = {"planet.anchor_km": [20, 40, 44]}
    return once("moon", functools.partial(_run_and_keep_output, config=config))


@pytest.fixture(scope="session")
def default_run(once):
    """Give a run with today's defaults, without its figures and pages."""
    targets = ["stripping", "airy", "moho", "studies", "flexure"]
    targets.append("results/default/airy/geometry.csv")
    return once("default", lambda folder: _run_and_keep_output(folder, *targets))
