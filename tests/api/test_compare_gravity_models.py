"""Comparing two real runs that differ in their gravity model alone."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from commands import command, run

import isostasy

pytestmark = pytest.mark.slow

DEGREE = 24
MODELS = {"egm2008": "egm2008-360", "egm96": "egm96-180"}


@pytest.fixture(scope="module")
def folder(once):
    """Give a working folder with a run on each gravity model."""

    def fill(folder):
        for name, model in MODELS.items():
            config = {"run": name, "degree": DEGREE, "inputs": {"gravity": model}}
            config["exact"] = {"ensemble": 4}
            results = ["moho/comparison.csv", "stripping/corrections.nc"]
            results.append("studies/rummel")
            targets = [f"results/{name}/{result}" for result in results]
            run(folder, *targets, config=config)

    return once("gravity_models", fill)


@pytest.fixture(scope="module")
def comparison(folder):
    return isostasy.compare(*(folder / "results" / name for name in MODELS))


def test_only_the_gravity_model_and_what_follows_from_it_differ(comparison):
    assert comparison.settings.empty
    assert comparison.inputs[["input", "a", "b", "status"]].values.tolist() == [
        ["inputs.gravity", "egm2008-360", "egm96-180", "differs"]
    ]
    statuses = comparison.grids.set_index(["grid", "variable"])["status"]
    assert statuses["airy", "moho_depth"] == "same"
    assert statuses["corrections", "topography"] == "same"
    assert statuses["corrections", "disturbance"] == "differs"
    assert "Stale results" not in str(comparison)


def test_a_difference_is_that_of_the_files(folder, comparison):
    a, b = (xr.load_dataset(folder / f"results/{name}/moho/vmm.nc") for name in MODELS)
    change = b["moho_depth"] - a["moho_depth"]
    weights = np.cos(np.radians(change["lat"]))
    rms = float(np.sqrt((change**2).weighted(weights).mean()))
    assert rms > 1e-3

    np.testing.assert_array_equal(comparison.difference("vmm")["moho_depth"], change)
    assert comparison.grids.query("grid == 'vmm'")["rms"].item() == pytest.approx(rms)


def test_the_command_prints_the_scores_and_writes_the_page(folder, tmp_path):
    page = tmp_path / "page.html"
    printed = subprocess.check_output(
        command("compare", *MODELS, "-o", page), cwd=folder, text=True
    )

    chosen = "model == 'vmm' and reference == 'alaska' and region == 'global'"
    a, b = (
        pd.read_csv(folder / f"results/{name}/moho/comparison.csv")
        .query(f"{chosen} and weighting == 'area'")["rms_km"]
        .item()
        for name in MODELS
    )
    assert re.search(rf"vmm +alaska +{a:.3f} +{b:.3f} +.{abs(b - a):.3f}", printed)

    text = page.read_text(encoding="utf-8")
    assert 'alt="vmm: moho_depth' in text
    assert 'alt="airy: moho_depth' not in text
    assert re.search(r"Table 2.*</strong> Of \d+ values: \d+ differ", text)
