"""The Moho models as they are stored."""

from dataclasses import dataclass, field
from typing import Annotated

from isostasy.numerics.harmonics import Grid


@dataclass(frozen=True, eq=False, kw_only=True)
class Moho:
    """A global grid of depths. ``used`` says, for each reference that the model has seen, how it saw it."""

    moho_depth: Annotated[Grid, "km", "depth of the Moho below sea level"]
    used: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class VmmMoho(Moho):
    """The Vening Meinesz-Moritz Moho, with its contrast in kg/m³ and its T₀."""

    density_contrast: float
    normal_depth_km: float


@dataclass(frozen=True, eq=False, kw_only=True)
class EarthMoho(Moho):
    """A Moho with the thickness of the crust above it."""

    crustal_thickness: Annotated[
        Grid,
        "km",
        "thickness of the crust from the top of the ground, without water and ice",
    ]
    crystalline_thickness: Annotated[
        Grid, "km", "thickness of the crust below the sediments"
    ]


def thicknesses(
    moho_depth: Grid, bedrock_height: Grid, basement_depth: Grid
) -> dict[str, Grid]:
    """The two fields of an `EarthMoho`. The basement is the base of the sediments, and all are in km."""
    return {
        "crustal_thickness": moho_depth + bedrock_height,
        "crystalline_thickness": moho_depth - basement_depth,
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactMoho(EarthMoho):
    """The nonlinear inversion's Moho, and how it was reached."""

    moho_sigma: Annotated[
        Grid, "km", "whole error of the Moho, calibrated on withheld blocks"
    ]
    moho_spread: Annotated[
        Grid,
        "km",
        "spread of the Moho if each scalar varies by an assumed amount; not its error",
    ]
    density_contrast: Annotated[Grid, "kg m-3", "assumed contrast"]
    scalars: dict[str, float]
    iterations: int
    cells_at_least_depth: int


@dataclass(frozen=True, eq=False, kw_only=True)
class WithheldMoho(Moho):
    """The nonlinear inversion with each block taken from a fit that did not see it."""

    moho_sigma: Annotated[Grid, "km", "whole error, calibrated without each block"]
    calibrated_sigma: Annotated[Grid, "km", "whole error, calibrated on all blocks"]


@dataclass(frozen=True, eq=False, kw_only=True)
class CombinedMoho(EarthMoho):
    """The Moho conditioned on picks. The median of n picks scatters about it by √(cell_noise² + pick_noise²/n)."""

    moho_sigma: Annotated[
        Grid, "km", "standard deviation of the Moho, without the noise of the picks"
    ]
    cell_noise: Annotated[Grid, "km", "noise that the picks of one cell share"]
    pick_noise: Annotated[Grid, "km", "noise of each pick"]


@dataclass(frozen=True, eq=False, kw_only=True)
class FusedMoho(EarthMoho):
    """The combined Moho merged with published grids. ``errors`` says how each one's error was set."""

    moho_sigma: Annotated[
        Grid, "km", "standard deviation of the Moho, without the noise of the picks"
    ]
    combined_weight: Annotated[Grid, "1", "share of the combined Moho"]
    errors: dict[str, str]


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanetMoho(Moho):
    """The crust of another body. ``thickness_km`` holds its mean, its extremes and its values at the stations."""

    crustal_thickness: Annotated[Grid, "km", "thickness of the crust"]
    thickness_km: dict[str, float]


@dataclass(frozen=True, eq=False)
class Spread:
    """The crust over the admissible members of a sweep; NaN if there are none."""

    mean_thickness: Annotated[
        Grid, "km", "mean thickness of the crust over the admissible members"
    ]
    thickness_spread: Annotated[
        Grid, "km", "standard deviation of the thickness over the admissible members"
    ]
    members: int
