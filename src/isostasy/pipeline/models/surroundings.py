"""The setting that every job with picks works in."""

from isostasy.pipeline.job import Artifacts, Settings
from isostasy.pipeline.models import exact_problem
from isostasy.seismic.setting import Setting


def setting(inputs: Artifacts, settings: Settings) -> Setting:
    """On the grid of the Moho without picks."""
    return Setting.of(exact_problem.model(inputs, settings), inputs.relief, inputs.crust1, len(inputs.exact.moho_depth))
