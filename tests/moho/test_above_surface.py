"""The count of the cells in which a Moho lies above the sea floor or the ground."""

import numpy as np
import pytest

from isostasy.moho import comparison
from isostasy.moho.results import Moho


@pytest.fixture
def surface():
    """Return an ocean 4 km deep in the south, and land 500 m high in the north."""
    heights = np.full((360, 720), -4000.0)
    heights[180:] = 500
    return heights


@pytest.fixture
def moho_depth():
    """Return a Moho that breaks the surface in six oceanic cells and one on land."""
    depths = np.full((180, 360), 30.0)
    depths[10:12, 20:23] = 3.0
    depths[100, 200] = -2.2

    # These do not count: above sea level but buried, just under the sea floor, a gap.
    depths[120, :5] = -0.4
    depths[30, :5] = 4.01
    depths[40, :5] = np.nan
    return depths


def test_cells_are_counted_against_the_surface_and_not_sea_level(moho_depth, surface):
    assert comparison.cells_above_surface(moho_depth, surface) == 7
    heights = comparison.height_above_surface(moho_depth, surface)
    assert heights[100, 200] == pytest.approx(1.7)
    assert heights.sum() == pytest.approx(6 * 1.0 + 1.7)


def test_a_finer_moho_is_counted_in_cells_of_one_degree(moho_depth, surface):
    finer = moho_depth.repeat(3, axis=0).repeat(3, axis=1)
    assert comparison.cells_above_surface(finer, surface) == 7


def test_a_region_counts_only_its_own_cells(moho_depth, surface):
    assert comparison.cells_above_surface(moho_depth, surface, [0, 40, 0, 40]) == 1
    assert comparison.cells_above_surface(moho_depth, surface, [170, -158, -90, 0]) == 4


def test_the_comparison_counts_the_cells_of_each_area(moho_depth, surface):
    level = Moho(moho_depth=np.full((180, 360), 30.0))
    models = {"broken": Moho(moho_depth=moho_depth), "level": level}
    table = comparison.table(models, {"reference": level}, surface, None, [])
    counts = table.groupby(["model", "region"])["cells_above_surface"].max()
    assert counts["broken"].to_dict() == {"global": 7, "continents": 1, "oceans": 6}
    assert not counts["level"].any()
