"""Grids from ICGEM's calculation service."""

from typing import IO

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.raster import MapStack
from isostasy.files.readers.grids.xyz import Columns, all_rows, find_columns, on_lattice
from isostasy.files.readers.parsing import icgem_header, number_table, streams
from isostasy.labels import names


def read_gdf(stream: IO[bytes], columns: Columns) -> MapStack:
    """A grid from ICGEM's calculation service."""
    lines = streams.lines(stream)
    header = icgem_header.read_header(lines)
    numbers, rows = all_rows(
        number_table.NumberTable(lines, header.length + 1).blocks()
    )
    expected = header.number("number_of_gridpoints")
    if expected is not None and expected != len(rows):
        raise InputError(
            f"is incomplete or damaged: the header promises {expected:.0f} points, not {len(rows)}"
        )
    order = (2, 1) if header.get("grid_format").startswith("lat") else (1, 2)
    _, index = find_columns(
        rows, [], {"lon": order[0], "lat": order[1], "value": rows.shape[1], **columns}
    )
    lon, lat, values = (rows[:, index[role]] for role in ("lon", "lat", "value"))
    raster = on_lattice(
        lon, lat, np.where(values == header.number("gapvalue"), np.nan, values), numbers
    )
    raster.attrs = {"units": header.get("unit")} if header.get("unit") else {}
    label = header.get("functional").replace("_", " ")
    raster.attrs = names.described(label) | raster.attrs
    return MapStack(lambda _: raster, label)
