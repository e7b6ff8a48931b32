"""A user's digital elevation model (DEM), checked against the relief of a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from isostasy.files import datasets, sampling
from isostasy.files.readers.grids import fields, layers, stated_options
from isostasy.files.readers.grids.reading import read_described
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels.self_description import SelfDescription
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.reduction.dem import Dem
from isostasy.reduction.ground import Ground
from isostasy.scoring.overlay import Underlay


def read_dem(
    source: PathLike | xr.DataArray,
    options: Mapping[str, Any],
    relief: Ground,
    marine: Grid,
) -> Dem:
    """Read a DEM as a later entry of a run's relief is read, with the same options.

    ``relief`` holds the run's surfaces, and ``marine`` is 1 where its sea reaches. A
    DEM that states no unit is in m, as nearly all are. One in feet then fails the check
    against the relief.
    """
    name = name_of(source)
    with streams.naming(name):
        if isinstance(source, xr.DataArray):
            grid = sampling.read_data_array(source)
            said = SelfDescription(grid.attrs)
        else:
            path, known = datasets.find(source)
            options = known | dict(options)
            grid, said = read_described(path, options)

        if "units" not in stated_options.facts_for(said, "relief", grid.values):
            options = {"units": said.unit or "m", **options}
        entry = fields.interpret(grid, said, "relief", options, partial=True)
        nodes = layers.nodes_of(entry)

        # A model of the land's height often holds zero all over the sea. That is a gap.
        rows, columns = np.nonzero(nodes.values == 0)
        is_at_sea = grids.sample(marine, nodes.lon[columns], nodes.lat[rows]) > 0.5
        nodes.values[rows[is_at_sea], columns[is_at_sea]] = np.nan

        is_bedrock = entry.options.get("surface") == "bedrock"
        solid = relief.bed if is_bedrock else relief.solid
        underlay = Underlay.from_grid(solid, len(solid))
        layers.check_entry(name, nodes, underlay, "relief", entry.options)

    return Dem(nodes.values, nodes.lon, nodes.lat, is_bedrock, relief, marine)


def name_of(source: PathLike | xr.DataArray) -> str:
    """Return what messages call a DEM."""
    return "dem" if isinstance(source, xr.DataArray) else str(source)
