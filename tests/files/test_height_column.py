"""A table of gravity with a column of the heights at which it lies."""

import numpy as np
import pytest

from isostasy import InputError
from isostasy.files.readers.grids import fields


@pytest.mark.parametrize(("name", "height"), [("height_m", 1e4), ("Altitude(km)", 10)])
def test_a_column_gives_the_height_of_gravity(tmp_path, name, height):
    lon, lat = np.meshgrid(np.arange(10, 16.0), np.arange(40, 45.0))
    gravity = 25 * np.random.default_rng(0).normal(size=lon.size)
    rows = np.column_stack([lon.flat, lat.flat, np.full(lon.size, height), gravity])
    path = tmp_path / "a.xyz"
    np.savetxt(path, rows, header=f"lon lat {name} disturbance_mgal", comments="")

    options = {"columns": {"value": 4}}
    entry = fields.read_entry(path, "gravity", options, partial=True)
    assert entry.options["height_km"] == 10
    with pytest.raises(InputError, match="says 10"):
        fields.read_entry(path, "gravity", options | {"height_km": 0}, partial=True)
