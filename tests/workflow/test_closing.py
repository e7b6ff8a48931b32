"""What a run says when it ends, after all of the workflow or a part of it."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from commands import run
from shared_runs import COARSE_RUN, copy_run

from isostasy.reporting import summary


def numbers_in_row(model, text):
    (row,) = re.findall(rf"(?m)^  {model} +([\d. ]+)$", text)
    return [float(number) for number in row.split()]


def test_the_summary_gives_the_scores_the_impossible_cells_and_the_best_member(
    small_run,
):
    results = small_run / "results/default"
    text = (results / "summary.txt").read_text(encoding="utf-8")

    scores = pd.read_csv(results / "moho/comparison.csv")
    scores = scores[scores["region"].isin(["global", "region"])]
    for model, rows in scores.groupby("model"):
        rms = rows.set_index(["reference", "weighting"])["rms_km"]
        expected = [rms["crust2", "plain"], rms["crust1", "area"]]
        assert numbers_in_row(model, text) == pytest.approx(expected, abs=0.005)
        count = rows["cells_above_surface"].iloc[0]
        assert re.search(rf"sea floor or the ground:.* {model} {count:,}\b", text)

    for file in results.glob("sweeps/*.csv"):
        members = pd.read_csv(file)
        best = members.loc[members["rms_km"].idxmin(), "member"]
        assert re.search(rf"'{file.stem}'.*\n  The best is member {best} ", text)


def test_a_misfit_to_a_reference_that_the_moho_has_seen_is_marked():
    scores = pd.DataFrame(
        {
            "model": ["exact", "combined", "exact", "combined"],
            "reference": ["crust1", "crust1", "picks", "picks"],
            "weighting": ["area", "area", "plain", "plain"],
            "region": "global",
            "rms_km": [3.0, 4.0, 6.0, 2.0],
            "note": ["fitted", "fitted", np.nan, "made from these"],
        }
    )
    lines = summary.list_misfits(scores)
    assert "  exact, combined against crust1: fitted" in lines
    assert "  To picks, plain: exact 6.00, combined 2.00*" in lines
    assert "CRUST2.0" not in "".join(lines)


@pytest.mark.slow
def test_a_run_of_one_moho_prints_that_mohos_scores(coarse_copy):
    config = COARSE_RUN | {"vmm": {"density_contrast": 300}}
    output = run(coarse_copy, "vmm", config=config)

    results = coarse_copy / "results/default"
    depth = xr.load_dataset(results / "moho/vmm.nc")["moho_depth"].values
    crust2 = xr.load_dataset(results / "inputs/crust2.nc")["moho_depth"].values
    misfit = depth - crust2.repeat(2, axis=0).repeat(2, axis=1)
    printed, _ = numbers_in_row("vmm", output)
    assert printed == pytest.approx(np.sqrt(np.mean(misfit**2)), abs=0.005)

    # So small a contrast lifts the Moho of the deep ocean above the sea floor.
    assert re.search(r"above the sea floor or the ground: vmm [1-9]", output)
    assert "exact" not in output.partition("RMS misfit")[2]


@pytest.mark.slow
def test_a_moho_is_not_scored_against_a_model_that_is_missing(coarse_copy):
    for name in ("crust1", "crust2"):
        (coarse_copy / f"results/default/inputs/{name}.nc").unlink()
    config = COARSE_RUN | {"airy": {"depth_km": 33}}
    output = run(coarse_copy, "airy_moho", config=config)
    assert "RMS misfit" not in output
    assert "run the target `moho`" in output


@pytest.mark.slow
def test_a_run_of_a_sweep_names_its_best_member_and_the_edge(coarse_copy):
    grid = {"vmm.density_contrast": [150, 200], "density.crust": [2670]}
    config = COARSE_RUN | {"sweeps": {"contrast_depth": {"grid": grid}}}
    output = run(coarse_copy, "sweeps", config=config)
    assert "The best is member 1 (" in output
    assert "at the high end of vmm.density_contrast (150 to 200)" in output


@pytest.mark.slow
def test_a_run_of_the_moons_crust_prints_its_thickness(moon_run, tmp_path):
    copy_run(moon_run, tmp_path)
    output = run(tmp_path, "exact", "--forcerun", "exact")
    assert re.search(r"Thickness of the crust of .*\n  mean +\d", output)
    assert "above the surface: exact " in output


@pytest.mark.slow
def test_a_papers_bare_name_leads_to_its_tables(coarse_copy):
    assert "The target `rummel1988` adds" in run(coarse_copy, "rummel")
    table = "results/default/tables/plain/rummel_table_2.tex"
    assert "rummel1988" not in run(coarse_copy, table, "--forcerun", "rummel")
