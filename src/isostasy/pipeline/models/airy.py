"""The Moho of local compensation."""

from __future__ import annotations

from typing import TYPE_CHECKING

from isostasy.body import EARTH
from isostasy.compensation.airy import Airy
from isostasy.numerics.units import KM
from isostasy.pipeline.models import Outcome

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings


def member(inputs: Artifacts, settings: Settings) -> Outcome:
    """Return the Moho of local Airy compensation, which follows from the relief."""
    model = Airy(settings.body, settings.density.crust, settings.density.mantle)
    compensation_depth = settings.airy.depth_km * KM
    rows = settings.output_rows

    # Only the Earth's heights count from a flattened surface, which is sea level.
    if settings.body == EARTH:
        depth = model.moho(inputs.powers, compensation_depth, rows)
    else:
        depth = model.flattened_moho(inputs.powers, compensation_depth, rows)
    return Outcome(depth / KM)
