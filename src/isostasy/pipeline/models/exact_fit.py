"""The fit of the nonlinear inversion to its reference."""

from isostasy.moho import calibration, comparison
from isostasy.numerics.harmonics import Grid
from isostasy.pipeline.job import Artifacts, Settings


def target(inputs: Artifacts, settings: Settings) -> Grid:
    """The reference, within the region."""
    return calibration.target(comparison.depths(inputs.calibration[settings.exact.calibration]), settings.region)
