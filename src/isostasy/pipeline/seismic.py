"""The setting of the combined model, from stored artifacts."""

from typing import Any

import numpy as np

from isostasy.constants import KM, MGAL
from isostasy.field import gravity
from isostasy.moho import exact
from isostasy.numerics import grids, harmonics
from isostasy.pipeline import mohos
from isostasy.seismic import combined

_SHELF_EDGE = 200.0  # m of water


def setting(data: Any, model: exact.Model, rows: int) -> combined.Setting:
    """Every covariate on a grid of ``rows`` rows."""
    ice = data["relief"]["ice_thickness"] / KM
    bedrock = data["relief"]["surface"] / KM - ice
    mean = grids.to_rows(bedrock, rows)
    # Ruggedness is always taken over 1°, so that it means the same on any grid.
    variance = grids.to_rows(bedrock**2, 180) - grids.to_rows(bedrock, 180) ** 2
    shelf = (data["relief"]["surface"] > -_SHELF_EDGE) & (grids.to_rows(model.continent, len(ice)) > 0)
    return combined.Setting(
        bedrock=mean,
        ice=grids.to_rows(ice, rows),
        sediments=grids.to_rows(mohos.crust(data["crust1"]).sediment_thickness, rows) / KM,
        ruggedness=grids.to_rows(np.sqrt(np.maximum(variance, 0)), rows),
        gravity=harmonics.synthesise(gravity.disturbance(model.observed), rows) / MGAL,
        continent=grids.to_rows(model.continent, rows),
        shelf=grids.to_rows(1.0 * shelf, rows),
        shallowest=grids.to_rows(model.shallowest, rows) / KM,
    )
