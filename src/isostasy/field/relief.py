"""The solid surface, and the ice and sea on it."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.field.ellipsoid import Geometry, is_ellipsoid
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid

SEA_AS_ROCK = 0.61
"""The depth of dry basin that is as light as 1 m of sea: 1 - 1030/2670. It serves statistical fits, and is rounded."""

ICE_AS_ROCK = 0.34
"""The height of rock that is as heavy as 1 m of ice: 917/2670, rounded likewise."""

_LOWEST_LAND = -450.0  # m, just below the shore of the Dead Sea
_SHARP = 0.4  # of the degree that a grid resolves; there its cell means have lost a tenth of the power


class Cover(NamedTuple):
    """Heights, m: of the top of the land or ice, or of the sea where it is open; and of the ice and the water."""

    top: Grid
    ice_top: Grid
    ice_bottom: Grid
    water_top: Grid | float
    water_bottom: Grid


@dataclass(frozen=True, eq=False)
class Relief:
    """Grids of one size.

    Attributes
    ----------
    resolved_degree, sharp_degree
        The highest degree that the source holds, and the highest at which it has its full power.
    """

    surface: Annotated[
        Grid,
        "m",
        "height of the land, ice or sea floor, with all ice resting on the bed",
    ]
    ice_thickness: Annotated[Grid, "m", "thickness of the ice"]
    marine: Annotated[
        Grid, "1", "1 where the bed lies below sea level and the sea can reach it"
    ]
    resolved_degree: int
    sharp_degree: int

    @classmethod
    def of(
        cls, surface: Grid, ice: Grid, water: Grid, degree: int, *, from_grid: bool
    ) -> "Relief":
        """The relief, given a coarse grid of the depth of ``water`` that tells seas from dry depressions.

        A basin below sea level is sea if that grid has water in it, if it holds ice, or if it is deeper than any
        dry land.
        """
        from scipy import ndimage

        low = surface < ice
        basins, count = ndimage.label(low, np.ones((3, 3)))
        wet = np.zeros(count + 1, bool)
        wet[
            basins[
                (grids.to_rows(water, len(low)) > 0)
                | (ice > 0)
                | (surface < _LOWEST_LAND)
            ]
        ] = True
        return cls(
            surface,
            ice,
            1.0 * (wet[basins] & low),
            degree,
            round(_SHARP * degree) if from_grid else degree,
        )

    @classmethod
    def dry(cls, shape: Grid, degree: int, body: Body, *, from_grid: bool) -> "Relief":
        """The relief of a body without ice or sea, from its radii or from heights above its sphere."""
        surface = shape - body.radius if shape.mean() > body.radius / 2 else shape
        values = f"values of {shape.min():.7g} to {shape.max():.7g} m"
        departure = np.abs(surface).max() / body.radius
        if (
            np.ptp(surface) < 100
            or departure > 0.5
            or abs(grids.mean(surface)) > body.radius / 10
        ):
            raise InputError(
                f"{values} are neither radii nor heights of {body.name}, whose radius is {body.radius:.0f} m; "
                "check 'units' and the body's radius"
            )
        if departure >= 0.1:
            raise InputError(
                f"{values} depart from the sphere of {body.name} by {departure:.0%} of its radius. The limit is 10%, "
                "since beyond it the series for the field of the relief cannot be trusted"
            )
        return cls(
            surface,
            0 * surface,
            0 * surface,
            degree,
            round(_SHARP * degree) if from_grid else degree,
        )

    def warnings(self, lmax: int) -> list[str]:
        """What is too coarse for a degree."""
        if lmax <= self.sharp_degree:
            return []
        return [
            f"inputs.relief is too coarse for degree {lmax}: its cells lose power above degree {self.sharp_degree}, "
            "so too little is stripped there; use a finer one"
        ]

    def cover(
        self, geometry: Geometry, ice_density: float, water_density: float
    ) -> Cover:
        """On the sphere, as in the papers, all that lies below sea level is sea and all ice rests on the bed.

        On the ellipsoid depressions stay dry, and ice floats where the sea is deeper than its draught.
        """
        surface, bed = self.surface, self.surface - self.ice_thickness
        if not is_ellipsoid(geometry):
            return Cover(
                np.maximum(surface, 0), surface, bed, 0.0, np.minimum(surface, 0)
            )
        draught = self.ice_thickness * ice_density / water_density
        afloat = (self.marine > 0) & (bed < -draught)
        base = np.where(afloat, -draught, bed)
        top = base + self.ice_thickness
        return Cover(top, top, base, base * afloat, bed * afloat)
