"""The solid surface and the ice on it."""

from dataclasses import dataclass
from typing import Annotated

from isostasy.numerics.harmonics import Grid


@dataclass(frozen=True, eq=False)
class Relief:
    """Two grids of one size, and the highest degree that their source resolves."""

    surface: Annotated[Grid, "m", "height of the land, ice or sea floor"]
    ice_thickness: Annotated[Grid, "m", "thickness of the ice"]
    resolved_degree: int
