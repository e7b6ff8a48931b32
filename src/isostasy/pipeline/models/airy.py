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
    """The Moho as configured."""
    model = Airy(settings.body, settings.density.crust, settings.density.mantle)
    moho = model.moho if settings.body == EARTH else model.flattened_moho
    return Outcome(
        moho(inputs.powers, settings.airy.depth_km * KM, settings.output_rows) / KM
    )
