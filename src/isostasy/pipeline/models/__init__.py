"""The table of Moho models. The modules beside it solve each model from a job's artifacts and settings.

The comparison, the figures, the explorer, the target ``moho`` and the sweeps all take their models from this table.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from isostasy.pipeline.variants import potentials

if TYPE_CHECKING:
    from isostasy.numerics.harmonics import Grid
    from isostasy.pipeline.settings import Settings


class Outcome(NamedTuple):
    """A sweep member's Moho in km, how its iteration ended, and the names of the settings that were fitted.

    On other bodies there is no reference to score against. The grid is then the thickness, and ``facts`` describe it.
    """

    moho_depth: Grid
    status: str = "converged"
    iterations: int = 0
    fitted: str = ""
    facts: dict[str, float] | None = None


@dataclass(frozen=True)
class Solver:
    """How to solve a model in memory, as a sweep does for each of its members.

    Attributes
    ----------
    function
        ``module:function`` in this package. It takes the inputs and the settings, and returns an `Outcome`. It is
        named and not imported, so that planning a run does not load the physics.
    inputs
        Gives the files that the function reads, by name and by their paths under ``results/<run>/``.
    settings
        The settings that it reads. As in a rule, reading any other file or setting is an error.
    in_full
        Another such function, for a notebook, which returns a `Moho` with more maps than its depth.
    """

    function: str
    inputs: Callable[[Settings], dict[str, str]]
    settings: tuple[str, ...]
    in_full: str | None = None


@dataclass(frozen=True)
class Model:
    """A Moho that a rule writes to ``moho/<name>.nc``. Without a ``solver`` it cannot be swept."""

    name: str
    applies_to: Callable[[Settings], bool]
    solver: Solver | None = None


def every_body(settings: Settings) -> bool:
    """For a model that every run has."""
    return True


def earth(settings: Settings) -> bool:
    """For a model of the Earth alone."""
    return settings.is_earth


def other_bodies(settings: Settings) -> bool:
    """For a model of the other bodies."""
    return not settings.is_earth


def with_picks(settings: Settings) -> bool:
    """For a model that needs ``inputs.picks``."""
    return settings.has_picks


_CRUSTS = {"crust1": "inputs/crust1.nc", "crust2": "inputs/crust2.nc"}
_GRAVITY = {"gravity": "coefficients/gravity.nc"}
_SWITCHES = ("stripping.topography", "stripping.bathymetry", "stripping.ice")


def _stripping_inputs(settings: Settings, geometry: str) -> dict[str, str]:
    sediments = (
        {"sediments": "stripping/sediments.nc"} if settings.inputs.sediments else {}
    )
    crusts = _CRUSTS if settings.is_earth else {}
    return _GRAVITY | crusts | sediments | {"potentials": potentials(geometry)}


def _vmm_inputs(settings: Settings) -> dict[str, str]:
    return _stripping_inputs(settings, settings.vmm.geometry)


def _airy_inputs(settings: Settings) -> dict[str, str]:
    return {"powers": "coefficients/relief.nc"}


def _exact_inputs(settings: Settings) -> dict[str, str]:
    inputs = _stripping_inputs(settings, settings.exact.geometry) | {
        "mantle": "stripping/mantle.nc"
    }
    if (
        "fit" in dict(settings.exact).values()
    ):  # such a scalar keeps the value of the run's own fit
        inputs["exact_scalars"] = "moho/exact_scalars.csv"
    return inputs


def _planet_inputs(settings: Settings) -> dict[str, str]:
    crust = {"relief": "inputs/relief.nc", "crust_density": "inputs/crust_density.nc"}
    return _GRAVITY | crust | {"potentials": potentials("sphere")}


_VMM_SETTINGS = ("vmm", *_SWITCHES, "stripping.sediments", "output_rows")
_AIRY_SETTINGS = ("airy.depth_km", "density.crust", "density.mantle", "output_rows")
_ITERATION = (
    "exact.filter_degree",
    "exact.filter_kind",
    "exact.tolerance_m",
    "exact.max_iterations",
)
_EXACT_SETTINGS = (
    *(
        "exact.mean_depth_km",
        "exact.continent_contrast",
        "exact.ocean_contrast",
        "exact.cooling_scale",
    ),
    *(
        "exact.lithosphere_density",
        "exact.low_degree_weight",
        "exact.sediment_scale",
        "exact.tomography_density",
    ),
    *(
        "exact.geometry",
        "exact.bounds",
        "exact.sediments",
        "exact.crystalline",
        "exact.min_crust_km",
    ),
    *(
        "exact.low_degrees",
        "exact.low_degree_limit",
        "output_rows",
        *_ITERATION,
        *_SWITCHES,
    ),
)
_PLANET_SETTINGS = (
    *(
        "planet.anchor",
        "planet.anchor_km",
        "planet.stations",
        "planet.station_range_km",
    ),
    *("density.mantle", *_ITERATION),
)

MODELS = (
    Model(
        "vmm", every_body, Solver("vmm:from_disturbances", _vmm_inputs, _VMM_SETTINGS)
    ),
    Model(
        "vmm_anomaly", earth, Solver("vmm:from_anomalies", _vmm_inputs, _VMM_SETTINGS)
    ),
    Model("airy", every_body, Solver("airy:member", _airy_inputs, _AIRY_SETTINGS)),
    Model(
        "exact",
        earth,
        Solver("exact:member", _exact_inputs, _EXACT_SETTINGS, "exact:with_thickness"),
    ),
    Model(
        "exact",
        other_bodies,
        Solver("planet:member", _planet_inputs, _PLANET_SETTINGS, "planet:crust"),
    ),
    Model("combined", with_picks),
    Model("fused", with_picks),
)


def of_run(settings: Settings) -> dict[str, Model]:
    """The models that a run has, by name, in the order in which they are shown."""
    return {model.name: model for model in MODELS if model.applies_to(settings)}
