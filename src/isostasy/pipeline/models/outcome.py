"""What each model's ``member`` function returns."""

from typing import NamedTuple

from isostasy.numerics.harmonics import Grid


class Outcome(NamedTuple):
    """A sweep member's Moho in km, how its iteration ended, and the names of the settings that were fitted.

    On other bodies there is no reference to score against. The grid is then the thickness, and ``facts`` describe it.
    """

    moho_depth: Grid
    status: str = "converged"
    iterations: int = 0
    fitted: str = ""
    facts: dict[str, float] | None = None
