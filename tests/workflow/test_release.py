"""The first release keeps working: its tutorial, its configurations and its results.

`tests/releases/0.1.0/` holds that release's config.yaml, examples and docs/python.md (as tutorial.md), unchanged, and
fingerprints of its results from `maintenance/compare_results.py`. Never edit them to make a test pass.

The same default run is also checked against figures that come from outside this code.
"""

import doctest
import json
import re
import shutil
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from conftest import DATA, ROOT, external, snakemake
from release_tolerances import allowed

import isostasy
from maintenance import compare_results

RELEASE = ROOT / "tests/releases/0.1.0"

OVERLAY = {"inputs": {"lithosphere": None}, "exact": {"geometry": "sphere", "bounds": "wide"}}
"""What must be set on top of the release's configuration to get its results."""

ADDED_ROWS = {
    "*/exact_scalars.csv": "tomography_density,",
    "*/ablation.csv": "without observed gravity,|a regression",
    "*/comparison.csv": "fused,",
    "*/degree_correlation.csv": "fused,",
}
"""How the rows begin that have been added since."""

CORRECTED = ("moho/validation/blocks_*.csv: exact_sigma_km", "*/cross_validation.csv: within_*")
CORRECTED += ("scorecard.csv: *", "tables/sjoberg_text.csv: *")
"""The sigma of ``exact`` is now its whole error; the release's is ``moho_spread``. The scorecard counts each printed
value once, and has both statistics of Sjöberg's. The values behind it are those of the other tables."""

TARGETS = {
    "stripping": ["stripping/corrections.nc"],
    "airy": ["airy/depths.csv", "moho/airy.nc"],
    "moho": [
        *(f"moho/{model}.nc" for model in ("vmm", "vmm_anomaly", "airy", "exact")),
        *(f"moho/{table}.csv" for table in ("comparison", "degree_correlation", "closed_loop", "ablation")),
        *(f"moho/exact_{table}.csv" for table in ("scalars", "convergence")),
    ],
    "studies": ["scorecard.csv", "airy/admittance.csv"],
    "sweeps": ["sweeps/contrast_depth.csv", "sweeps/contrast_depth.nc", "figures/sweeps"],
}
EVERYTHING = {
    *(file for files in TARGETS.values() for file in files),
    *("report.html", "summary.txt", "manifest.json", "airy/regional.csv", "tables"),
    *("coefficients/gravity.nc", "coefficients/gravity.gfc", "references/skipped/alaska.csv"),
}
WITH_PICKS = {
    *("moho/combined.nc", "moho/cross_validation.csv", "moho/density_contrast.nc", "moho/combined_covariance.csv"),
    "references/skipped/picks.csv",
}
EXAMPLES = {
    "alaska": EVERYTHING | WITH_PICKS,
    "paper-inputs": EVERYTHING,
    "seismic": EVERYTHING | WITH_PICKS,
    "sweep": {file.replace("contrast_depth", "exact_grid") for file in EVERYTHING},
}

# Mean and standard deviation in mGal: Tenzer and Bagherbandi (2012), except that for the ice, which they
# misprint, it is their figure times 1753/917.
PUBLISHED = {"topography": (-70, 102), "bathymetry": (333, 165), "ice": (21, 55.4), "refined": (320, 196)}


def planned(folder, name, *arguments):
    """What a dry run of the release's config.yaml would write under results/<name>/."""
    shutil.copy(RELEASE / "config.yaml", folder)
    lines = re.findall(r"^ +output: (.*)$", snakemake(folder, "--dry-run", *arguments), re.MULTILINE)
    return set(re.findall(rf"results/{name}/([^,\s]+)", " ".join(lines)))


def run_release(folder, *examples):
    shutil.copy(RELEASE / "config.yaml", folder)
    (folder / "overlay.yaml").write_text(yaml.safe_dump(OVERLAY))
    name = examples[0] if examples else "default"  # figures and pages are planned here, and drawn in test_workflow.py
    files = ("tables", "sweeps/contrast_depth.csv", "airy/geometry.csv")
    targets = ["stripping", "airy", "moho", "studies", *(f"results/{name}/{file}" for file in files)]
    snakemake(
        folder, *targets, "--configfile", *(RELEASE / f"examples/{name}.yaml" for name in examples), "overlay.yaml"
    )


def as_released(results, folder):
    """A copy of a run's results without the added rows, and with ``moho_spread`` under its old name."""
    copy = shutil.copytree(results, folder / results.name, ignore=shutil.ignore_patterns("inputs", "figures"))
    for pattern, start in ADDED_ROWS.items():
        for file in copy.glob(pattern):
            file.write_text(re.sub(f"(?m)^({start}).*\n", "", file.read_text(encoding="utf-8")), encoding="utf-8")
    for file in copy.glob("*/cross_validation.csv"):  # the release called `exact` "gravity alone", which it is not
        text = file.read_text(encoding="utf-8")
        file.write_text(text.replace("no picks; scalars", "gravity alone; scalars"), encoding="utf-8")
    moho = xr.load_dataset(copy / "moho/exact.nc")
    moho.assign(moho_sigma=moho["moho_spread"]).to_netcdf(copy / "moho/exact.nc")
    return copy


def tolerance(run, file, name):
    if any(fnmatchcase(f"{file}: {name}", pattern) for pattern in CORRECTED):
        return np.inf
    return allowed(run, file, name)


def changes(results):
    """Each column or variable that has moved further from the release's than it may, and how far."""
    recorded = json.loads((RELEASE / f"{results.name}.json").read_text(encoding="utf-8"))
    moved = compare_results.departures(results, recorded)
    return {key: size for key, size in moved.items() if not size <= tolerance(results.name, *key)}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earth")
    run_release(folder)
    return as_released(folder / "results/default", folder)


def test_the_tutorial_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(RELEASE / "tutorial.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("target", ["all", *TARGETS])
def test_each_target_plans_its_results(tmp_path, target):
    assert set(TARGETS.get(target, EVERYTHING)) <= planned(tmp_path, "default", target)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_plans_its_results(tmp_path, name):
    assert EXAMPLES[name] <= planned(tmp_path, name, "--configfile", RELEASE / f"examples/{name}.yaml")


def test_the_default_results_are_those_of_the_release(results):
    assert changes(results) == {}


def test_the_seismic_results_are_those_of_the_release(tmp_path, monkeypatch):
    monkeypatch.setenv("ISOSTASY_DATA", str(external("seisCRUST_thickness.csv").parent))
    run_release(tmp_path, "seismic")
    assert changes(as_released(tmp_path / "results/seismic", tmp_path)) == {}


def test_small_changes_are_noticed_and_additions_are_not(results, tmp_path):
    copy = shutil.copytree(results, tmp_path / "default", ignore=shutil.ignore_patterns("inputs", "figures"))
    moho = xr.load_dataset(copy / "moho/exact.nc")
    moho["moho_depth"].values += np.random.default_rng(0).normal(0, 0.005, (180, 360))
    vmm = xr.load_dataset(copy / "moho/vmm.nc")
    vmm["moho_depth"][90, 180] += 1e-4
    vmm.to_netcdf(copy / "moho/vmm.nc")
    moho["moho_sigma"].attrs["units"] = "m"
    moho.assign(added=moho["moho_depth"]).to_netcdf(copy / "moho/exact.nc")
    table = pd.read_csv(copy / "moho/comparison.csv").drop(columns="cells").assign(added=1)
    table.loc[0, ["model", "std_km"]] = "other", np.nan
    table["rms_km"] += 0.1
    table.to_csv(copy / "moho/comparison.csv", index=False)
    table.to_csv(copy / "moho/added.csv")
    (copy / "moho/exact_convergence.csv").unlink()
    assert changes(copy).keys() - changes(results).keys() == {
        ("moho/vmm.nc", "moho_depth"),
        *(("moho/exact.nc", name) for name in ("moho_depth", "moho_sigma layout")),
        *(("moho/comparison.csv", name) for name in ("cells", "model", "std_km", "rms_km")),
        *(("moho/exact_convergence.csv", name) for name in ("iteration", "rms_change_m")),
    }


def test_two_folders_are_compared_value_by_value(tmp_path, capsys):
    for name, value in {"old": 1, "new": 1.5}.items():
        (tmp_path / name).mkdir()
        xr.Dataset().to_netcdf(tmp_path / name / "empty.nc")
        (tmp_path / name / "same.csv").write_text("a,b\n1,x\n,y\n")
        xr.Dataset({"z": ("x", [value, -10, np.nan])}).to_netcdf(tmp_path / name / "moved.nc")
    assert compare_results.compare(tmp_path / "old", tmp_path / "new") == 0.05
    assert capsys.readouterr().out.splitlines() == [" 0.0e+00  empty.nc", " 5.0e-02  moved.nc: z", " 0.0e+00  same.csv"]


def test_the_corrections_are_the_published_ones(results):
    grids = xr.load_dataset(results / "stripping/corrections.nc")
    assert (grids["disturbance"].min(), grids["disturbance"].max()) == pytest.approx((-303, 293), abs=0.5)
    for name, figures in PUBLISHED.items():
        assert (grids[name].mean(), grids[name].std()) == pytest.approx(figures, rel=0.05)


def test_criterion_one_is_about_twice_as_deep_as_the_others(results):
    means = pd.read_csv(results / "airy/depths.csv").iloc[:, 1:4].mean()
    assert means.tolist() == pytest.approx([64, 32, 33], abs=5)


def test_inputs_of_the_period_bring_rummels_tables_closer(results):
    """The counts come from an independent prototype."""
    card = pd.read_csv(results / "scorecard.csv").set_index("id")
    rummel = card[card.index.str.startswith("rummel")]
    assert [(rummel[column] == "reproduced").sum() for column in ("verdict", "period_verdict")] == [130, 200]
    assert card.loc["rummel_table_3.fixed_d.correlation_15_180", "period_computed"] == pytest.approx(0.60, abs=0.005)


def test_gravity_follows_the_relief_more_closely_on_the_ellipsoid(results):
    """The figures come from an independent prototype."""
    band = pd.read_csv(results / "airy/geometry.csv").query("degree >= 160").mean()
    assert (band["sphere_correlation"], band["ellipsoid_correlation"]) == pytest.approx((0.756, 0.790), abs=0.01)


def test_the_exact_moho_beats_the_papers_method(results):
    rms = (
        pd.read_csv(results / "moho/comparison.csv")
        .query("region == 'global'")
        .set_index(["model", "reference", "weighting"])["rms_km"]
    )
    assert rms["exact", "crust2", "plain"] < 5.1 < rms["vmm", "crust2", "plain"]
    assert rms["exact", "crust1", "area"] < 4.2
    assert not pd.read_csv(results / "moho/exact_scalars.csv")["on_limit"].any()
    bedrock = isostasy.read_grid(DATA / "ETOPO1_bedrock.nc").coarsen(lat=5, lon=5).mean()
    assert np.min(xr.load_dataset(results / "moho/exact.nc")["moho_depth"].values + bedrock.values / 1e3) > 2.9


def test_egm96_and_the_etopo1_ice_surface_give_nearly_the_same_moho(results, tmp_path):
    inputs = {"gravity": str(external("samples/egm96.gfc.tar.gz")), "relief": str(external("samples/etopo1.gdf.xz"))}
    assert "taken as the ice surface" in snakemake(tmp_path, "results/default/moho/vmm.nc", config={"inputs": inputs})
    ours, theirs = (
        xr.load_dataset(folder / "moho/vmm.nc")["moho_depth"] for folder in (results, tmp_path / "results/default")
    )
    assert 0.05 < (ours - theirs).std() < 1.5
