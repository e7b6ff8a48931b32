"""What the choice of ``body`` does to the settings: its own defaults, and the keys that do not apply."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from isostasy.body import EARTH, MARS, MOON, Body
from isostasy.numerics.units import KM
from isostasy.pipeline import config, schema

_KNOWN = {"earth": EARTH, "moon": MOON, "mars": MARS}
_NOT_ON_EARTH = ("planet", "inputs.crust_density")
_ELSEWHERE = (
    *(
        "run",
        "body",
        "degree",
        "grid_step_deg",
        "region",
        "seed",
        "synthesis",
        "sweeps",
        "figures",
        *_NOT_ON_EARTH,
    ),
    *(
        "inputs.gravity",
        "inputs.relief",
        "density.crust",
        "density.mantle",
        "stripping.tolerance",
    ),
    *(
        "airy.depth_km",
        "airy.terms",
        "vmm.density_contrast",
        "vmm.normal_depth_km",
        "vmm.solver",
        "vmm.min_degree",
    ),
    *(
        "exact.filter_degree",
        "exact.filter_kind",
        "exact.tolerance_m",
        "exact.max_iterations",
    ),
    *("pratt.depth_km", "flexure.elastic_thickness_km", "flexure.young_modulus_gpa"),
)


def constants(world: str | schema.Constants) -> Body:
    """The body that the config names or describes."""
    if isinstance(world, str):
        return _KNOWN[world]
    return Body(world.name, world.radius_km * KM, world.gm, rotation=world.rotation)


def world_of(recorded: Any) -> Any:
    """``body`` as the config gives it, from that or from the fields of a `Body`, which results record."""
    if isinstance(recorded, str) or "radius" not in recorded:
        return recorded
    body = Body(**recorded)
    constants = {
        "name": body.name,
        "radius_km": body.radius / KM,
        "gm": body.gm,
        "rotation": body.rotation,
    }
    return next((name for name, known in _KNOWN.items() if known == body), constants)


def defaults(earths: config.Plain, world: Any) -> config.Plain:
    """Those of a body."""
    if world == "earth":
        return earths
    own = config.read(Path(__file__).with_name("bodies.yaml"))
    return config.merge(
        config.merge(earths, own["other"]),
        own[world] if world in ("moon", "mars") else {},
    )


def applies(key: str, *, earth: bool) -> bool:
    """Whether a setting, as ``key`` or ``section.key``, acts on the Earth, or on other bodies."""
    listed = {key, key.partition(".")[0]} & set(_NOT_ON_EARTH if earth else _ELSEWHERE)
    return bool(listed) != earth


def misplaced(keys: Iterable[str], body: Body) -> Iterator[str]:
    """A complaint for each key that does not apply."""
    for key in keys:
        if not applies(key, earth=body == EARTH):
            home = "other bodies" if body == EARTH else "the Earth alone"
            yield f"{key}: does not apply to {body.name}; it is a setting of {home}"
