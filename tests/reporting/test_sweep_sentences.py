"""The sentences that sum up a sweep."""

import itertools

import numpy as np
import pandas as pd
import pytest

from isostasy.files import store
from isostasy.reporting import sweeps


@pytest.fixture
def table_of(tmp_path):
    """Give a function that returns a sweep's table as it is read from its file."""

    def make(settings, best, **columns):
        table = pd.DataFrame(settings).rename_axis("member").reset_index()
        is_best = table["member"] == best
        usual = {
            "model": "vmm",
            "reference": "crust2",
            "weighting": "area",
            "status": "converged",
            "rms_km": np.where(is_best, 5.678, 7.0),
            "best": is_best,
            "cells_above_surface": 0,
            "max_above_surface_km": 0.0,
        }
        file = tmp_path / "sweep.csv"
        file.write_text(store.csv_text(table.assign(**usual | columns)))
        return store.load(file)

    return make


GRID = pd.DataFrame(
    itertools.product([300.0, 450.0, 600.0], [18, 22, 26]),
    columns=["vmm.density_contrast", "vmm.normal_depth_km"],
)


def test_a_best_member_inside_the_grid_is_named_without_a_warning(table_of):
    text = " ".join(sweeps.describe("s", table_of(GRID, best=4)))
    assert "'s' of vmm has 9 members, and none failed" in text
    assert "member 4 (vmm.density_contrast = 450, vmm.normal_depth_km = 22)" in text
    assert "area-weighted RMS misfit to CRUST2.0 is 5.68 km; it was chosen on" in text
    assert "Warning" not in text


@pytest.mark.parametrize(
    ("best", "ends"),
    [
        (1, "at the low end of vmm.density_contrast (300 to 600);"),
        (5, "grid, at the high end of vmm.normal_depth_km (18 to 26);"),
        (6, "high end of vmm.density_contrast (300 to 600) and at the low end of vmm."),
    ],
)
def test_each_edge_of_a_grid_is_named(table_of, best, ends):
    (warning,) = sweeps.warn_of_edges(table_of(GRID, best))
    assert ends in warning


def test_the_second_value_of_a_long_axis_is_no_edge(table_of):
    assert not sweeps.warn_of_edges(table_of({"airy.depth_km": range(20, 60)}, best=1))


def test_words_switches_and_single_values_have_no_edge(table_of):
    settings = {
        "vmm.solver": ["exact", "first_order"],
        "stripping.ice": [True, False],
        "degree": [90, 90],
    }
    assert not sweeps.warn_of_edges(table_of(settings, best=0))


@pytest.mark.parametrize(("best", "warnings"), [(0, 0), (1, 1), (2, 0), (3, 1)])
def test_numbers_beside_a_word_have_edges(table_of, best, warnings):
    settings = {"vmm.density_contrast": ["fit", 300, 400, 1000]}
    assert len(sweeps.warn_of_edges(table_of(settings, best))) == warnings


def test_scattered_members_warn_near_an_edge(table_of):
    first = np.arange(50)
    settings = {"density.crust": 2600 + first, "density.ice": 900 + (first + 22) % 50}
    (warning,) = sweeps.warn_of_edges(table_of(settings, best=3))
    assert "values tried, near the low end of density.crust (2600 to 2649);" in warning
    assert not sweeps.warn_of_edges(table_of(settings, best=10))


def test_cells_above_the_surface_and_failures_are_counted(table_of):
    table = table_of(
        GRID,
        best=4,
        status=["diverged"] * 2 + ["converged"] * 7,
        cells_above_surface=[None, None, 0, 0, 73, 5, 0, 0, 900],
        max_above_surface_km=[None, None, 0, 0, 2.2, 0.1, 0, 0, 9],
    )
    sentences = sweeps.describe("s", table)
    assert "of which 2 failed (diverged: 2)" in sentences[0]
    assert sentences[-1].startswith("Warning:")
    assert "in 73 cells of 1°, by up to 2.20 km" in sentences[-1]
    assert "3 of the 7 converged members" in sentences[-1]


def test_a_sweep_in_which_all_fail_has_no_best_member(table_of):
    table = table_of(GRID, best=-1, status="diverged", cells_above_surface=None)
    count, warning = sweeps.describe("s", table)
    assert "9 failed" in count
    assert "none is the best" in warning


def test_another_body_has_no_best_member(table_of):
    table = table_of(GRID, best=-1, admissible=[True] * 4 + [False] * 5)
    text = " ".join(sweeps.describe("s", table.drop(columns=["best", "reference"])))
    assert "admissible crusts: 4" in text
    assert "no member is the best" in text


def test_the_table_of_an_earlier_release_is_described(table_of):
    table = table_of(GRID, 4).drop(columns="cells_above_surface")
    assert "member 4" in sweeps.describe("s", table)[-1]
