"""The sweeps and the papers' periods learn from the rules what lies behind each file."""

import re

import pytest
from commands import ROOT, checkout

from maintenance.in_process import dry_run

SWEEP = "results/default/sweeps/s.csv"


def plan_sweep(folder, grid, model="vmm", **options):
    config = {"sweeps": {"s": {"model": model, "grid": grid}}}
    return dry_run(folder, SWEEP, config=config, **options)


def copies(jobs):
    """Return the netCDF files that are made again under other settings, without their hash."""
    variants = [file for file in jobs.outputs if "/variants/" in file]
    return sorted(file.split("/", 4)[-1] for file in variants if file.endswith(".nc"))


@pytest.mark.parametrize(
    ("model", "grid", "copied"),
    [
        ("vmm", {"vmm.density_contrast": [400, 500]}, []),
        ("vmm", {"vmm.geometry": ["sphere", "ellipsoid"]}, []),
        ("vmm", {"density.crust": [2670, 2800]}, ["stripping/potentials.nc"]),
        ("vmm", {"inputs.gravity": ["egm84"]}, ["coefficients/gravity.nc"]),
        ("vmm", {"inputs.sediments": [None, "crust1"]}, ["stripping/sediments.nc"]),
        ("exact", {"exact.plate_thickness_km": [90]}, ["stripping/mantle.nc"]),
        (
            "airy",
            {"inputs.relief": ["etopo60"]},
            ["coefficients/relief.nc", "inputs/relief.nc"],
        ),
    ],
)
def test_members_share_what_they_leave_unchanged(tmp_path, model, grid, copied):
    assert copies(plan_sweep(tmp_path, grid, model)) == copied


@pytest.mark.parametrize(
    ("model", "setting", "value"),
    [
        ("vmm", "exact.filter_degree", 40),
        ("airy", "inputs.gravity", "egm84"),
        ("exact", "exact.ensemble", 8),
        ("exact", "exact.calibration", "crust2"),
    ],
)
def test_a_setting_that_leaves_the_model_as_it_is_cannot_be_swept(
    tmp_path, model, setting, value
):
    with pytest.raises(SystemExit, match=f"does not change the {model} model"):
        plan_sweep(tmp_path, {setting: [value]}, model)


def test_one_line_in_a_rule_lets_a_setting_be_swept(tmp_path):
    checkout(tmp_path / "checkout")
    rules = tmp_path / "checkout/rules/references.smk"
    with_depth = 'settings_for("inputs.crust2", "pratt.depth_km")'
    text = rules.read_text().replace('settings_for("inputs.crust2")', with_depth)
    rules.write_text(text)
    snakefile = tmp_path / "checkout/Snakefile"
    jobs = plan_sweep(tmp_path, {"pratt.depth_km": [90]}, snakefile=snakefile)
    assert copies(jobs) == ["inputs/crust2.nc", "stripping/potentials.nc"]


def test_a_rule_with_variants_reads_only_results_that_follow_its_settings():
    """Otherwise its variant would read the run's own copy of such a file."""
    text = "".join(file.read_text() for file in ROOT.glob("rules/*.smk"))
    names = re.findall(r"use rule (\w+) as \1_variant", text)
    assert len(names) == 10
    for name in names:
        inputs = re.search(rf"(?s)rule {name}:.*?input:(.*?)output:", text)[1]
        assert "{OUT}" not in inputs, name


def test_the_periods_share_what_they_can(tmp_path):
    # Tenzer's inputs are the run's own. Rummel's gravity is the first of the three
    # models that are compared, and the run's own is the third.
    assert copies(dry_run(tmp_path, "studies")) == [
        "coefficients/gravity.nc",
        "coefficients/gravity.nc",
        "inputs/relief.nc",
    ]


def test_the_example_sweep_has_ten_batches(tmp_path):
    jobs = dry_run(tmp_path, "sweeps", configfiles=[ROOT / "examples/sweep.yaml"])
    assert len([file for file in jobs.outputs if "/batches/" in file]) == 10
