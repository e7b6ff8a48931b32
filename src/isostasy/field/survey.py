"""The observed and the stripped field where a survey or a satellite would measure them."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from isostasy.body import Body
from isostasy.field.synthesis import GeodeticPoints
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import EOTVOS, MGAL


@dataclass(frozen=True, eq=False)
class Survey:
    """Global grids in geodetic latitude."""

    height: Annotated[Grid, "m", "height above the ellipsoid"]
    potential: Annotated[Grid, "m2 s-2", "disturbing potential"]
    disturbance: Annotated[Grid, "mGal", "gravity disturbance"]
    anomaly: Annotated[Grid, "mGal", "gravity anomaly"]
    height_anomaly: Annotated[Grid, "m", "height anomaly"]
    gradient: Annotated[Grid, "1e-9 s-2", "vertical gravity gradient"]
    stripped_potential: Annotated[Grid, "m2 s-2", "stripped disturbing potential"]
    stripped_disturbance: Annotated[Grid, "mGal", "stripped gravity disturbance"]
    stripped_anomaly: Annotated[Grid, "mGal", "stripped gravity anomaly"]
    stripped_height_anomaly: Annotated[Grid, "m", "stripped height anomaly"]
    stripped_gradient: Annotated[Grid, "1e-9 s-2", "stripped vertical gravity gradient"]


def survey(
    observed: Coefficients,
    stripped: Coefficients,
    height: Grid | float,
    rows: int,
    body: Body,
) -> Survey:
    """Both potentials, which have their true scale, at a height in m above the ellipsoid."""
    lon, lat = grids.centres(rows)
    heights = (
        grids.to_rows(height, rows)
        if isinstance(height, np.ndarray)
        else np.full(lon.shape, height)
    )
    fields = []
    for potential in (observed, stripped):
        at = GeodeticPoints(
            potential, body.gm, body.radius, lon, lat, heights, body, tolerance=1e-7
        )
        fields += [
            at.potential,
            at.disturbance / MGAL,
            at.anomaly / MGAL,
            at.height_anomaly,
            at.gradient / EOTVOS,
        ]
    return Survey(heights, *fields)
