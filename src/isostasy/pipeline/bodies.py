"""What the choice of ``body`` does to the settings.

Each body has its own defaults, and some settings act on the Earth alone, or on other
bodies alone. Here a *world* is the value of ``body`` as the config gives it: a name, or
a block of constants. A `Body` is what the physics takes.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from isostasy.body import EARTH, MARS, MOON, Body
from isostasy.numerics.units import KM
from isostasy.pipeline import config, schema

_NAMED_BODIES = {"earth": EARTH, "moon": MOON, "mars": MARS}

# The keys and sections that have no effect on the Earth. All others have one.
_NOT_ON_EARTH = {"planet", "inputs.crust_density"}

# The keys and sections that have an effect on other bodies.
_ON_OTHER_BODIES = {
    *_NOT_ON_EARTH,
    "run",
    "body",
    "degree",
    "grid_step_deg",
    "region",
    "seed",
    "inputs.gravity",
    "inputs.relief",
    "density.crust",
    "density.mantle",
    "stripping.tolerance",
    "synthesis",
    "airy.depth_km",
    "airy.terms",
    "pratt.depth_km",
    "flexure.elastic_thickness_km",
    "flexure.young_modulus_gpa",
    "vmm.density_contrast",
    "vmm.normal_depth_km",
    "vmm.solver",
    "vmm.min_degree",
    "exact.filter_degree",
    "exact.filter_kind",
    "exact.tolerance_m",
    "exact.max_iterations",
    "sweeps",
    "figures",
}


def constants(world: str | schema.Constants) -> Body:
    """Return the body that the config names or describes."""
    if isinstance(world, str):
        return _NAMED_BODIES[world]
    return Body(world.name, world.radius_km * KM, world.gm, rotation=world.rotation)


def world_of(recorded: Any) -> Any:
    """Return ``body`` as a config would give it, from what a result has recorded.

    A result records the fields of a `Body`, whose radius is in m. A value that is
    already in the config's form is returned as it is.
    """
    if isinstance(recorded, str) or "radius" not in recorded:
        return recorded

    body = Body(**recorded)
    for name, named_body in _NAMED_BODIES.items():
        if body == named_body:
            return name
    return {
        "name": body.name,
        "radius_km": body.radius / KM,
        "gm": body.gm,
        "rotation": body.rotation,
    }


def defaults(earth_defaults: config.Plain, world: Any) -> config.Plain:
    """Return a body's defaults, which bodies.yaml lays over those of the Earth."""
    if world == "earth":
        return earth_defaults

    overlays = config.read(Path(__file__).with_name("bodies.yaml"))
    body_defaults = config.merge(earth_defaults, overlays["other"])
    if world in ("moon", "mars"):
        body_defaults = config.merge(body_defaults, overlays[world])
    return body_defaults


def applies(key: str, *, earth: bool) -> bool:
    """Return whether a setting acts on the Earth, or else on other bodies.

    The setting is named as ``key`` or ``section.key``.
    """
    section = key.partition(".")[0]
    if earth:
        return key not in _NOT_ON_EARTH and section not in _NOT_ON_EARTH
    return key in _ON_OTHER_BODIES or section in _ON_OTHER_BODIES


def misplaced(keys: Iterable[str], body: Body) -> Iterator[str]:
    """Yield a message for each of the keys that has no effect on a body."""
    is_earth = body == EARTH
    home = "other bodies" if is_earth else "the Earth alone"
    for key in keys:
        if not applies(key, earth=is_earth):
            yield f"{key}: does not apply to {body.name}; it is a setting of {home}"
