"""The Moho of local compensation."""

from isostasy.compensation.airy import Airy
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Artifacts, Settings
from isostasy.pipeline.models.outcome import Outcome


def member(inputs: Artifacts, settings: Settings, name: str = "airy") -> Outcome:
    """The Moho as configured."""
    model = Airy(settings.body, settings.density.crust, settings.density.mantle)
    return Outcome(model.moho(inputs.powers, settings.airy.depth_km * KM, settings.output_rows) / KM)
