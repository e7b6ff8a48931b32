"""Which variables of a data set are its longitude and latitude, and in what unit."""

import re
from collections.abc import Mapping
from typing import Any

from isostasy.errors import InputError
from isostasy.labels import names


def identify(name: str, attrs: Mapping[str, Any]) -> tuple[str | None, bool]:
    """Which axis a variable is, and whether it says so plainly rather than as a mere x or y."""
    units = str(attrs.get("units", "")).lower()
    if match := re.fullmatch(r"degrees?[_ ]?([ewns])(ast|est|orth|outh)?", units):
        return "lon" if match[1] in "ew" else "lat", True
    if match := re.fullmatch(
        r"projection_([xy])_coordinate|grid_(lon|lat)[a-z]+",
        str(attrs.get("standard_name")),
    ):
        return names.axis_of(match[1] or match[2]), False
    labels = [
        str(attrs.get("standard_name", "")),
        str(attrs.get("long_name", "")),
        name,
        str(attrs.get("axis", "")),
    ]
    label = max(filter(names.axis_of, labels), key=len, default="")
    return names.axis_of(label) or names.plane_axis_of(name), len(label) > 1


def find_axes(data: Any) -> dict[str, Any]:
    """The one-dimensional variables along longitude and latitude, or along x and y."""
    found = {
        name: identify(str(name), item.attrs)
        for name, item in data.variables.items()
        if item.size > 1
    }
    axes = {}
    for axis in ("lon", "lat"):
        candidates = [name for name, (kind, _) in found.items() if kind == axis]
        if not candidates:
            raise InputError(
                f"has no longitude and latitude axes among: {', '.join(map(str, data.variables))}"
            )
        axes[axis] = data[
            max(candidates, key=lambda name: (-data[name].ndim, found[name][1]))
        ]
        if axes[axis].ndim != 1:
            raise InputError(
                "is on a curvilinear or projected grid without axes; regrid it to longitude and latitude"
            )
    if axes["lon"].dims == axes["lat"].dims:
        raise InputError("holds scattered points, where a grid is expected")
    return axes


def full_name(axis: Any) -> str:
    return (
        f"{axis.name} {axis.attrs.get('long_name', '')} {axis.attrs.get('units', '')}"
    )


def unit_of_length(axis: Any) -> float | None:
    """The size in m of an axis' unit, if that is a length. A long name counts only where the axis is no angle."""
    is_angle = identify(str(axis.name), axis.attrs)[1] or "deg" in str(
        axis.attrs.get("units")
    )
    return names.length_in(
        str(axis.attrs.get("units", "")) if is_angle else full_name(axis)
    )


def is_projected(data: Any, axis: Any) -> bool:
    """Whether an axis is in a unit of length, calls itself projected, or has maps of true latitude beside it."""
    units = str(axis.attrs.get("units", "")).lower()
    if (
        units
        and "deg" not in units
        and names.axis_of(units) is None
        and not names.length_in(units)
    ):
        raise InputError(
            f"the axis '{axis.name}' is in '{units}': expected degrees of longitude and latitude"
        )
    curved = any(
        item.ndim > 1 and identify(str(name), item.attrs)[1]
        for name, item in data.variables.items()
    )
    return bool(
        unit_of_length(axis)
        or str(axis.attrs.get("standard_name")).startswith(("grid_", "projection_"))
        or names.plane_axis_of(str(axis.name))
        or (curved and not identify(str(axis.name), axis.attrs)[1])
    )
