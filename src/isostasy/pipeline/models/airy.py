"""The Moho of local compensation."""

from isostasy.body import EARTH
from isostasy.compensation.airy import Airy
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Artifacts, Settings
from isostasy.pipeline.models.outcome import Outcome


def member(inputs: Artifacts, settings: Settings, name: str = "airy") -> Outcome:
    """The Moho as configured."""
    model = Airy(settings.body, settings.density.crust, settings.density.mantle)
    moho = model.moho if settings.body == EARTH else model.flattened_moho
    return Outcome(moho(inputs.powers, settings.airy.depth_km * KM, settings.output_rows) / KM)
