"""Global isostasy and gravimetric Moho recovery.

The names in ``__all__`` are the public interface, and docs/python.md is a tutorial. The
modules are internal. Each name is imported on first use, so that the workflow's short
scripts load only what they need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Type checkers and editors read these imports. At run time, __getattr__ does the work.
if TYPE_CHECKING:
    from isostasy.api.comparing import Comparison, compare
    from isostasy.api.launch import run
    from isostasy.api.reducing import reduce_stations
    from isostasy.api.results import Run, open_run
    from isostasy.body import EARTH, MARS, MOON, Body
    from isostasy.compensation.criteria import airy_depths
    from isostasy.errors import ConvergenceError, InputError, WorkflowError
    from isostasy.field.forward import Layer, layer_potential
    from isostasy.field.gravity import GravityModel
    from isostasy.files.readers.coefficients.gravity import read_gravity
    from isostasy.files.readers.grids.crust import read_crust_layers
    from isostasy.files.readers.grids.reading import read_grid
    from isostasy.files.readers.tables.picks import read_picks
    from isostasy.files.sampling import profile, sample, to_grid
    from isostasy.moho.inversion import invert_moho
    from isostasy.moho.vmm import solve_vmm
    from isostasy.numerics.iteration import Solution
    from isostasy.pipeline.config import snakefile
    from isostasy.plots.single import plot

_NAMES_BY_MODULE = {
    "body": ("EARTH", "MARS", "MOON", "Body"),
    "compensation.criteria": ("airy_depths",),
    "errors": ("ConvergenceError", "InputError", "WorkflowError"),
    "field.forward": ("Layer", "layer_potential"),
    "field.gravity": ("GravityModel",),
    "moho.inversion": ("invert_moho",),
    "numerics.iteration": ("Solution",),
    "files.readers.coefficients.gravity": ("read_gravity",),
    "files.readers.grids.crust": ("read_crust_layers",),
    "files.readers.grids.reading": ("read_grid",),
    "files.readers.tables.picks": ("read_picks",),
    "files.sampling": ("profile", "sample", "to_grid"),
    "moho.vmm": ("solve_vmm",),
    "api.comparing": ("Comparison", "compare"),
    "api.launch": ("run",),
    "api.reducing": ("reduce_stations",),
    "api.results": ("Run", "open_run"),
    "plots.single": ("plot",),
    "pipeline.config": ("snakefile",),
}

__all__ = [
    "EARTH",
    "MARS",
    "MOON",
    "Body",
    "Comparison",
    "ConvergenceError",
    "GravityModel",
    "InputError",
    "Layer",
    "Run",
    "Solution",
    "WorkflowError",
    "airy_depths",
    "compare",
    "invert_moho",
    "layer_potential",
    "open_run",
    "plot",
    "profile",
    "read_crust_layers",
    "read_gravity",
    "read_grid",
    "read_picks",
    "reduce_stations",
    "run",
    "sample",
    "snakefile",
    "solve_vmm",
    "to_grid",
]


def __getattr__(name: str) -> Any:
    """Return a public name or the version, importing its module only now."""
    if name == "__version__":
        metadata = import_module("importlib.metadata")
        return metadata.version(__name__)

    for module_name, names in _NAMES_BY_MODULE.items():
        if name in names:
            module = import_module(f"{__name__}.{module_name}")
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """List the public names, whether or not they have been imported yet."""
    return __all__
