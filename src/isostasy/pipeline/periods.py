"""Tell which papers are computed on the default inputs of their period.

Some causes of a difference from a paper are known only for those inputs. For example,
"EGM84 is not OSU81" explains nothing for a user who has supplied OSU81.
"""

from isostasy.pipeline import config
from isostasy.pipeline.settings import Settings, load

_BEHIND_A_PERIOD = (
    "degree",
    "gravity",
    "density",
    "stripping",
    "airy.depth_km",
    "airy.terms",
    "vmm",
    "inputs.gravity",
    "inputs.relief",
    "inputs.crust1",
    "inputs.crust2",
)
"""The settings on which a paper's values for its period depend."""


def papers_on_default_period(settings: Settings) -> list[str]:
    """Name those of "rummel" and "tenzer" whose period is as in config.yaml.

    Only these two papers have causes that depend on the inputs.
    """
    defaults = load()
    return [
        paper
        for paper in ("rummel", "tenzer")
        if _settings_of_period(settings, paper) == _settings_of_period(defaults, paper)
    ]


def _settings_of_period(settings: Settings, paper: str) -> config.Plain:
    """Return the settings with which a paper is computed for its period."""
    gravity = getattr(settings.period, f"{paper}_gravity")
    relief = getattr(settings.period, f"{paper}_relief")
    values = settings.on_inputs(gravity, relief).subset(_BEHIND_A_PERIOD)

    # A period is computed on the sphere, whatever the geometry of the run.
    del values["vmm"]["geometry"]
    return values
