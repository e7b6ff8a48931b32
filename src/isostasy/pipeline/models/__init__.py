"""The table of Moho models. The modules beside it solve them, from a job's inputs.

The comparison, the figures, the explorer, the target ``moho`` and the sweeps all take
their models from this table. What a model reads is said in its rule alone.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from isostasy.moho.results import Moho
    from isostasy.numerics.harmonics import Grid
    from isostasy.numerics.iteration import Status


class PlanetCrust(NamedTuple):
    """What judges a solution on another body, which has no seismic reference.

    Attributes
    ----------
    thickness
        The thickness of the crust on 1° cells, in km.
    statistics
        Its mean, its extremes and its mean at the stations, by their columns in the
        table of a sweep.
    is_admissible
        Whether the crust is nowhere absent, and as thick at the stations as they allow.
    """

    thickness: Grid
    statistics: dict[str, float]
    is_admissible: bool


class Outcome(NamedTuple):
    """What solving a model in memory gives, as for a member of a sweep.

    Attributes
    ----------
    moho_depth
        The depth of the Moho in km, on a global grid. It means nothing unless the
        iteration has converged.
    status, iterations
        How the iteration ended.
    fitted
        The names of the settings that were fitted, with spaces between them.
    crust
        The crust of another body, if the iteration has converged.
    in_full
        A function that returns the Moho on the output grid, with all that the model
        gives besides its depth. It raises ConvergenceError if there is no Moho.
    """

    moho_depth: Grid
    status: Status = "converged"
    iterations: int = 0
    fitted: str = ""
    crust: PlanetCrust | None = None
    in_full: Callable[[], Moho] | None = None


@dataclass(frozen=True)
class Model:
    """A Moho that a rule writes to ``moho/<name>.nc``.

    Attributes
    ----------
    needs
        What a run must have for this model. With None, every run has it.
    solver
        ``module:function`` in this package, for sweeps and for `Run.solve`. It takes
        the inputs and the settings of the model's rule, and returns an `Outcome`. It is
        named and not imported, so that planning a run does not load the physics.
    """

    name: str
    needs: Literal["earth", "another body", "picks"] | None = None
    solver: str | None = None


MODELS = (
    Model("vmm", solver="vmm:from_disturbances"),
    Model("vmm_anomaly", needs="earth", solver="vmm:from_anomalies"),
    Model("airy", solver="airy:member"),
    Model("exact", needs="earth", solver="exact:member"),
    Model("exact", needs="another body", solver="planet:member"),
    Model("combined", needs="picks"),
    Model("fused", needs="picks"),
)


def load_solver(solver: str) -> Callable[..., Outcome]:
    """Import and return the function that the ``solver`` of a `Model` names."""
    return pkgutil.resolve_name(f"{__name__}.{solver}")
