"""Which variables of a data set are its longitude and latitude, and in what unit."""

import re
from collections.abc import Mapping
from typing import Any

from isostasy.errors import InputError
from isostasy.labels import names, vocabulary

# Each of these makes an axis something else than geodetic longitude or latitude, even
# if it is in degrees. Other bodies are mapped in planetocentric latitude, which passes.
_QUALIFIERS = (
    r"merc(ator)?|projected|stereographic|polar|lambert|utm|sinusoidal",
    r"rotated|rot|rlon|rlat|transformed|(geo)?magnetic|pal(a?eo)\w*",
    r"co ?lat\w*|geocentric|reduced|parametric|authalic|conformal|isometric",
    r"radians?|rad|(arc ?)(min|sec)\w*|sine?|cos(ine)?|index|indices|offset|relative",
)

# An axis that is a mere x or y is taken for an angle only if its long name has no
# other words than these, besides the usual names of the axes.
_PLAIN_WORDS = (
    r"axis|coord\w*|dim\w*|position|location|values?|var\w*|units?|user|range"
    r"|of|the|in|at|each|to|and|for"
    r"|grid|cells?|pixels?|nodes?|points?|cent(er|re)s?|mid\w*|data"
    r"|geographic(al)?|geodetic|planetocentric|spherical|wgs|epsg|[\d.]+"
    r"|decimal|deg\w*|dd|positive|(east|west|north|south)\w*|[ewns]"
    r"|uniform(ly)?|even(ly)?|regular|spaced|gaussian"
)

# One unit of this Mercator projection is a degree of longitude, as in GMT's -Jm1.
_MERCATOR_IN_DEGREES = "+proj=merc +ellps=sphere +to_meter=111194.874"

# GMT's img2grd keeps the Mercator projection of an img file if it is given -M. A later
# grdproject in the history has undone that.
_MERCATOR_REMARKS = {
    "description": r"(?i)^\s*spherical mercator projected",
    "history": r"(?s)^(?!.*grdproject).*(img2grd\b[^\n;|]* -M\b|img2mercgrd)",
}


def identify(name: str, attrs: Mapping[str, Any]) -> tuple[str | None, bool]:
    """Return which axis a variable is, and whether it says so plainly.

    The axis is ``lon``, ``lat`` or None. A mere x or y does not say so plainly, and
    may be an axis of a map projection.
    """
    unit = str(attrs.get("units", "")).lower()
    if compass := re.fullmatch(r"degrees?[_ ]?([ewns])(ast|est|orth|outh)?", unit):
        return ("lon" if compass[1] in "ew" else "lat"), True

    standard_name = str(attrs.get("standard_name", ""))
    of_projection = r"projection_([xy])_coordinate|grid_(lon|lat)[a-z]+"
    if projected := re.fullmatch(of_projection, standard_name):
        return names.axis_of(projected[1] or projected[2]), False

    # The longest of the labels that name an axis is the plainest: "latitude" over "y".
    long_name = str(attrs.get("long_name", ""))
    labels = [standard_name, long_name, name, str(attrs.get("axis", ""))]
    label = max(filter(names.axis_of, labels), key=len, default="")
    axis = names.axis_of(label) or names.plane_axis_of(name)
    return axis, len(label) > 1


def find_axes(data: Any) -> dict[str, Any]:
    """Return the 1-D variables of a Dataset along ``lon`` and ``lat``, or x and y."""
    candidates: dict[str | None, list[tuple[Any, bool]]] = {}
    for name, variable in data.variables.items():
        if variable.size > 1:
            axis, says_plainly = identify(str(name), variable.attrs)
            candidates.setdefault(axis, []).append((data[name], says_plainly))

    found = {}
    for axis in ("lon", "lat"):
        if axis not in candidates:
            listed = ", ".join(map(str, data.variables))
            raise InputError(f"has no longitude and latitude axes among: {listed}")

        # Prefer the fewest dimensions, and then a plain name.
        best, _ = max(candidates[axis], key=lambda pair: (-pair[0].ndim, pair[1]))
        if best.ndim != 1:
            raise InputError(
                "is on a curvilinear or projected grid without axes; regrid it to "
                "longitude and latitude"
            )
        found[axis] = best

    if found["lon"].dims == found["lat"].dims:
        raise InputError("holds scattered points, where a grid is expected")
    return found


def full_name(axis: Any) -> str:
    """Return the name, the long name and the unit of an axis as one text."""
    long_name = axis.attrs.get("long_name", "")
    unit = axis.attrs.get("units", "")
    return f"{axis.name} {long_name} {unit}"


def unit_of_length(axis: Any) -> float | None:
    """Return the size in m of the unit of an axis, if that is a length."""
    unit = str(axis.attrs.get("units", ""))

    # The long name of an angle may hold a length for another reason, as "1 km grid".
    if is_plain(axis) or "deg" in unit:
        return names.length_in(unit)
    return names.length_in(full_name(axis))


def is_qualified(label: str) -> bool:
    """Tell whether a label makes an axis something else than longitude or latitude.

    >>> is_qualified("Mercator projected latitude"), is_qualified("Latitude (°N)")
    (True, False)
    """
    return vocabulary.mentions("|".join(_QUALIFIERS), _spell_out(label))


def require_unqualified(label: str) -> None:
    """Raise an InputError if a label qualifies an axis, as "Mercator latitude" does."""
    if is_qualified(label):
        raise InputError(refusal_of(label))


def doubtful_label(axis: Any) -> str | None:
    """Return the label that keeps an axis from being longitude or latitude, if any."""
    long_name = str(axis.attrs.get("long_name", ""))
    standard_name = str(axis.attrs.get("standard_name", ""))
    unit = str(axis.attrs.get("units", ""))
    for label in (long_name, standard_name, unit, str(axis.name)):
        if is_qualified(label):
            return label

    # Nothing but its long name says what a mere x or y is, so it must all be clear.
    is_in_degrees = "deg" in unit.lower()
    if is_plain(axis) or is_in_degrees or unit_of_length(axis):
        return None
    for word in _spell_out(long_name).split():
        if not (re.fullmatch(_PLAIN_WORDS, word) or names.axis_of(word)):
            return long_name
    return None


def mercator_label(data: Any, axis: Any) -> str | None:
    """Return a label for a mere y, if its Dataset says that it is a Mercator axis.

    An axis that plainly is latitude has none, since such remarks outlive a regridding.
    """
    for key, pattern in _MERCATOR_REMARKS.items():
        if re.search(pattern, str(data.attrs.get(key, ""))) and not is_plain(axis):
            return f"{axis.name} (Mercator, by the file's {key})"
    return None


def refusal_of(label: str) -> str:
    """Return the message for an axis that is not known to be longitude or latitude."""
    message = (
        f"has an axis called '{label}', which is not plain longitude or latitude. "
        "Regrid it to those, or give its 'crs' if it is projected or rotated; the crs "
        "EPSG:4326 would take the axes as they stand"
    )
    if "merc" in label.lower():
        message += (
            ". If they count from Greenwich and the equator, in degrees of longitude, "
            f"set 'crs' to \"{_MERCATOR_IN_DEGREES}\""
        )
    return message


def is_projected(data: Any, axis: Any) -> bool:
    """Tell whether an axis of a Dataset needs a CRS to give longitude or latitude.

    It does if it is in a unit of length, if a label qualifies it, or if it is a mere x
    or y with maps of the true latitude beside it. A unit that is neither a length nor
    the degree raises an InputError.
    """
    unit = str(axis.attrs.get("units", "")).lower()
    is_known_unit = "deg" in unit or names.axis_of(unit) or names.length_in(unit)
    if unit and not is_known_unit and "mercator" not in unit:
        raise InputError(
            f"the axis '{axis.name}' is in '{unit}': expected degrees of longitude and "
            "latitude"
        )

    has_maps_of_position = any(
        variable.ndim > 1 and identify(str(name), variable.attrs)[1]
        for name, variable in data.variables.items()
    )
    return bool(
        unit_of_length(axis)
        or doubtful_label(axis)
        or mercator_label(data, axis)
        or str(axis.attrs.get("standard_name")).startswith(("grid_", "projection_"))
        or names.plane_axis_of(str(axis.name))
        or (has_maps_of_position and not is_plain(axis))
    )


def is_plain(axis: Any) -> bool:
    """Tell whether an axis says plainly that it is longitude or latitude."""
    return identify(str(axis.name), axis.attrs)[1]


def _spell_out(label: str) -> str:
    """Return the words of a label, without those that only seem to qualify it.

    Such are a resolution, as "30 arc seconds", and "converted from radians".
    """
    words = re.sub(r"\bconverted from\b.*", "", vocabulary.spell_out(label))
    return re.sub(r"[\d.]+ arc ?(min|sec)\w*", "", words)
