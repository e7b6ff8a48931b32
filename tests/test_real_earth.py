"""The default inputs at degree 180, against figures that come from outside this code."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import external, run

# Mean and standard deviation in mGal: Tenzer and Bagherbandi (2012), except that for the ice, which they
# misprint, it is their figure times 1753/917.
PUBLISHED = {"topography": (-70, 102), "bathymetry": (333, 165), "ice": (21, 55.4), "refined": (320, 196)}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earth")
    run(folder, "stripping", "airy", "results/default/moho/comparison.csv")
    return folder / "results/default"


def test_the_corrections_are_the_published_ones(results):
    grids = xr.load_dataset(results / "stripping/corrections.nc")
    assert (grids["disturbance"].min(), grids["disturbance"].max()) == pytest.approx((-303, 293), abs=0.5)
    for name, figures in PUBLISHED.items():
        assert (grids[name].mean(), grids[name].std()) == pytest.approx(figures, rel=0.05)


def test_criterion_one_is_about_twice_as_deep_as_the_others(results):
    means = pd.read_csv(results / "airy/depths.csv").iloc[:, 1:4].mean()
    assert means.tolist() == pytest.approx([64, 32, 33], abs=5)


def test_the_exact_moho_beats_the_papers_method(results):
    rms = (
        pd.read_csv(results / "moho/comparison.csv")
        .query("region == 'global'")
        .set_index(["model", "reference", "weighting"])["rms_km"]
    )
    assert rms["exact", "crust2", "plain"] < 5.1 < rms["vmm", "crust2", "plain"]
    assert rms["exact", "crust1", "area"] < 4.2
    assert not pd.read_csv(results / "moho/exact_scalars.csv")["on_limit"].any()
    bedrock = xr.load_dataset(results / "stripping/mantle.nc")["bedrock"].coarsen(lat=2, lon=2).mean()
    assert np.min(xr.load_dataset(results / "moho/exact.nc")["moho_depth"].values + bedrock.values / 1e3) > 2.9


def test_egm96_and_the_etopo1_ice_surface_give_nearly_the_same_moho(results, tmp_path):
    inputs = {"gravity": str(external("samples/egm96.gfc.tar.gz")), "relief": str(external("samples/etopo1.gdf.xz"))}
    assert "taken as the ice surface" in run(tmp_path, "results/default/moho/vmm.nc", config={"inputs": inputs})
    ours, theirs = (
        xr.load_dataset(folder / "moho/vmm.nc")["moho_depth"] for folder in (results, tmp_path / "results/default")
    )
    assert 0.05 < (ours - theirs).std() < 1.5
