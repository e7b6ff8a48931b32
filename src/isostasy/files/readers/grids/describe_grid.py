"""What ``isostasy inspect`` shows of a grid: its layout, its words and its roles."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files.readers.grids import fields, stated_options, tomography
from isostasy.files.readers.grids.quantities import QUANTITIES
from isostasy.files.readers.grids.raster import MapStack
from isostasy.files.readers.grids.reading import opened_maps, read_described, read_map
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels.self_description import Fact, SelfDescription
from isostasy.numerics import grids
from isostasy.numerics.units import KM

Description = dict[str, Any]
Options = Mapping[str, Any]

# The roles that are tried on any map. The limits of the other quantities are so wide
# that they would fit nearly every grid.
_USUAL_ROLES = (
    "relief",
    "ice thickness",
    "sediment thickness",
    "Moho depth",
    "lithosphere depth",
    "seafloor age",
    "density anomaly",
    "crustal density",
    "gravity",
)

# A 3-D model is tried between the workflow's default depths, in m, on cells of 1°.
_DEFAULT_TOP = 80 * KM
_DEFAULT_BOTTOM = 200 * KM
_TRIAL_ROWS = 180

_NO_UNIT = "not stated; set 'units'"
_NO_ROLE = "none of the workflow's inputs"


@dataclass(frozen=True)
class _Role:
    """A quantity that the workflow accepts a grid as.

    Attributes
    ----------
    entry
        The grid, read as that quantity.
    is_later
        Whether it needs a global entry before it.
    remarks
        The warnings that a run would give.
    """

    entry: fields.GridEntry
    is_later: bool
    remarks: str


def format_range(values: Any, unit: str = "") -> str:
    """Return the lowest and the highest of some values as text, ignoring gaps."""
    return f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g} {unit}".strip()


def describe_grid(path: PathLike, options: Options) -> Description:
    """Return facts about a map or a 3-D model, by their labels."""
    with opened_maps(path, options, tomography.PREFERRED) as maps:
        if "level" not in options and _has_depths(maps):
            return _describe_3d_model(path, maps, options)

    grid, said = read_described(path, options)
    unit = _unit_of(said, options)
    if not unit and not said.terms:
        unit = f"{_NO_UNIT}, such as m"
    facts = _describe_layout(grid, "grid", unit)
    facts |= _describe_labels(said)

    weights = grid["lat"].copy(data=np.cos(np.radians(grid["lat"].values)))
    facts["range"] = format_range(grid.values)
    facts["mean"] = f"{grid.weighted(weights).mean():.6g} (area-weighted)"
    facts["missing values"] = int(grid.isnull().sum())
    return facts | _describe_roles(grid, said, options)


def _has_depths(maps: MapStack) -> bool:
    """Tell whether some maps are the levels of a 3-D model."""
    if maps.levels.size < 2:
        return False
    try:
        tomography.depths_of(maps)
    except InputError:
        return False
    return True


def _describe_3d_model(path: PathLike, maps: MapStack, options: Options) -> Description:
    """Describe a 3-D model by its middle level, and try it as tomography."""
    depths = tomography.depths_of(maps)
    middle = depths.size // 2
    grid = read_map(maps, middle, options)
    depth_range = format_range(depths / KM, "km")
    unit = options.get("units") or grid.attrs.get("units")
    facts = _describe_layout(grid, "3-D model", unit) | {
        "variable": maps.label,
        "depths": f"{depths.size} levels, {depth_range}; 'level' chooses one",
        "range": f"{format_range(grid.values)} at {depths[middle] / KM:g} km",
    }

    top = depths.min()
    bottom = depths.max()
    if top < _DEFAULT_TOP and bottom > _DEFAULT_BOTTOM:
        top = _DEFAULT_TOP
        bottom = _DEFAULT_BOTTOM
    try:
        tomography.read_tomography(path, top, bottom, _TRIAL_ROWS, **options)
    except InputError as error:
        return facts | {"refused as tomography": str(error)}
    return facts | {"plausible as": "tomography"}


def _describe_layout(grid: xr.DataArray, kind: str, unit: str | None) -> Description:
    """Describe the extent, the steps and the unit of a grid."""
    lon = grid["lon"].values
    lat = grid["lat"].values
    extent = "regional"
    if grids.is_global(lon, lat):
        extent = "global, nodes" if np.abs(lat).max() == 90 else "global, cells"

    steps = f"{lat[1] - lat[0]:.6g}° x {lon[1] - lon[0]:.6g}°"
    return {
        "kind": f"{kind} ({extent})",
        "shape": f"{lat.size} latitudes x {lon.size} longitudes, every {steps}",
        "longitude": format_range(lon),
        "latitude": format_range(lat),
        "units": unit or _NO_UNIT,
    }


def _unit_of(said: SelfDescription, options: Options) -> str | None:
    """Return the unit that the user gives, or else the file, if only in its title."""
    in_title = said.unit_in_title.value if said.unit_in_title else None
    return options.get("units") or said.unit or in_title


def _describe_labels(said: SelfDescription) -> Description:
    """Quote what a file calls its values, and name the quantities that this means."""
    facts = {}
    quoted = [label for label in said.labels if label.key != "file_name" or label.terms]
    if quoted:
        facts["labels"] = "; ".join(map(str, quoted))
    if said.terms:
        facts["they speak of"] = ", ".join(term.name for term in said.terms)
    return facts


def _describe_roles(
    grid: xr.DataArray, said: SelfDescription, options: Options
) -> Description:
    """Name the inputs that a grid can be, or say why it can be none."""
    candidates = list(_USUAL_ROLES)
    if said.names("elastic thickness"):
        candidates.append("elastic thickness")

    # Without a unit, only the file's words can rule a role out.
    unit = _unit_of(said, options)
    if not unit:
        return _describe_named_roles(said, candidates)

    # Try each role that the file does not speak against. Show a refusal only where the
    # unit or the file's words made the role likely.
    roles = {}
    refusals = {}
    for quantity in candidates:
        objection = said.objection(quantity)
        if objection and not objection.forbids and stated_options.is_checked(options):
            continue
        try:
            roles[quantity] = _try_role(grid, said, quantity, options)
        except InputError as error:
            if QUANTITIES[quantity].size_of(unit) or said.names(quantity):
                refusals[f"as {quantity}"] = f"refused: {error}"
    if not roles:
        return {"plausible as": _NO_ROLE, **refusals}
    return _describe_accepted(_keep_likeliest(roles, said), said, options)


def _describe_named_roles(said: SelfDescription, candidates: list[str]) -> Description:
    """Name the inputs that a file's words stand for, without a look at its values."""
    if not said.terms:
        return {}
    named = [
        quantity
        for quantity in candidates
        if said.names(quantity) and not said.objection(quantity)
    ]
    return {"named as": ", ".join(named) or _NO_ROLE}


def _try_role(
    grid: xr.DataArray, said: SelfDescription, quantity: str, options: Options
) -> _Role:
    """Read a grid as a quantity, or raise the InputError that a run would."""
    is_regional = not grids.is_global(grid["lon"].values, grid["lat"].values)
    is_later = quantity == "gravity" or (is_regional and quantity != "Moho depth")

    # A thickness of the crust is a Moho, once the user has given its datum.
    if quantity == "Moho depth" and said.thickness:
        options = {"datum": "surface", **options}

    with warnings.catch_warnings(record=True, action="always") as caught:
        entry = fields.interpret(grid, said, quantity, options, partial=is_later)
    remarks = "; ".join(str(warning.message) for warning in caught)
    return _Role(entry, is_later, remarks)


def _keep_likeliest(roles: dict[str, _Role], said: SelfDescription) -> list[_Role]:
    """Narrow some roles by each kind of evidence in turn, as long as one is left."""
    named = {quantity for quantity in roles if said.names(quantity)}
    typical = {
        quantity
        for quantity, role in roles.items()
        if QUANTITIES[quantity].is_typical(role.entry.grid.values)
    }
    without_warning = {quantity for quantity, role in roles.items() if not role.remarks}

    kept = set(roles)
    for preferred in (named, typical, without_warning):
        kept = kept & preferred or kept
    return [role for quantity, role in roles.items() if quantity in kept]


def _describe_accepted(
    roles: list[_Role], said: SelfDescription, options: Options
) -> Description:
    """List some roles, the options that the file fills in, and those that it lacks."""
    facts = {}
    titles = {"plausible as": False, "usable after a global entry, as": True}
    for title, is_later in titles.items():
        listed = [role.entry.quantity for role in roles if role.is_later == is_later]
        if listed:
            facts[title] = ", ".join(listed)

    filled_in: dict[str, Fact] = {}
    for role in roles:
        quantity = role.entry.quantity
        stated = stated_options.facts_for(said, quantity, role.entry.stored)
        filled_in |= {key: fact for key, fact in stated.items() if key not in options}
        if role.remarks:
            facts[f"as {quantity}"] = f"accepted, with a warning: {role.remarks}"

        if quantity == "gravity":
            if request := stated_options.missing_for_gravity(role.entry.options):
                facts["needs"] = request
        elif quantity == "Moho depth" and said.thickness and "datum" not in options:
            facts["datum"] = "a thickness; set 'datum' to surface"

    if filled_in:
        facts["fills in"] = "; ".join(
            f"{key}: {stated_options.format_value(fact.value)}, from {fact.label}"
            for key, fact in filled_in.items()
        )
    return facts
