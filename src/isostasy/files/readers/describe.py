"""What a data file holds and how it is read, for ``isostasy inspect``."""

import warnings
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.field.gravity import GravityModel
from isostasy.files.readers import coefficients, crust, recognise, streams, units
from isostasy.files.readers.gravity import read_potential_table
from isostasy.files.readers.grids import looks_gridded, read_grid
from isostasy.files.readers.picks import describe_skipped, read_picks
from isostasy.files.readers.streams import PathLike
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import KM

Description = dict[str, Any]

_PREVIEW_DEGREE = 180


def describe(path: PathLike, *, member: str | None = None, variable: str | None = None, **options: Any) -> Description:
    """Facts about a file by their labels, or the InputError that the workflow would raise.

    ``options`` are further ones of `read_grid` or `read_picks`.
    """
    kind = recognise.kind(path, member)
    if kind == "crust":
        return _crust(path)
    if kind == "coefficients":
        return _coefficients(path, member, variable)
    if kind == "grid" or looks_gridded(path, member):
        with warnings.catch_warnings(record=True, action="always") as caught:
            facts = _grid(
                read_grid(path, member=member, variable=variable, level=options.get("level"), crs=options.get("crs"))
            )
        return facts | ({"warning": "; ".join(str(item.message) for item in caught)} if caught else {})
    return _picks(path, member, options.get("positive"))


def _span(values: Any, unit: str = "") -> str:
    return f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g} {unit}".strip()


def _crust(path: PathLike) -> Description:
    depth = crust.read_crust(path).moho_depth * KM
    return {
        "kind": f"crustal model (CRUST{180 // len(depth)}.0)",
        "shape": f"{depth.shape[0]} x {depth.shape[1]} cells",
        "Moho depth": _span(depth / KM, "km"),
    }


def _coefficients(path: PathLike, member: str | None, variable: str | None) -> Description:
    with streams.open_binary(path, member) as stream:
        table = (
            coefficients.read_table(stream, _PREVIEW_DEGREE, variable)
            if variable
            else read_potential_table(path, member, _PREVIEW_DEGREE)
        )
        stated = table.stated
        values = coefficients.normalised(table.coefficients, stated.get("normalisation", "4pi"))
    found: Description = {
        "degree": table.file_degree,
        "normalisation": stated.get("normalisation", "not stated; taken as 4pi"),
    }
    if "gm" not in stated and (table.file_degree < 2 or np.abs(values[:, 1:]).max() >= 0.1):
        preview = f"{_span(harmonics.synthesise(values, 180))} (to degree {harmonics.max_degree(values)})"
        return {
            "kind": "coefficients of a field, such as relief",
            **found,
            "units": stated.get("units", "not stated; set 'units'"),
            "range": preview,
        }
    found = {"kind": "gravity model", "name": stated.get("name", "not stated"), **found}
    for label, key, unit in (("GM", "gm", "m³/s²"), ("radius", "radius", "m")):
        found[label] = f"{stated[key]:.12g} {unit}" if key in stated else f"not stated; set '{key}'"
    found["tide system"] = stated.get("tide_system", "not stated")
    if table.file_degree >= 2:
        found["C20"] = f"{values[0, 2, 0]:.11e}"
    if "epoch" in stated:
        found["epoch"] = f"{stated['epoch']:.3f} (time-variable; reference values are used unless 'epoch' is set)"
    if {"gm", "radius"} <= stated.keys():
        try:
            GravityModel(values, stated["gm"], stated["radius"], stated.get("name", "this")).require_earth()
        except InputError as error:
            found["refused by the workflow"] = str(error)
    return found


def _grid(grid: Any) -> Description:
    lon, lat, unit = grid["lon"].values, grid["lat"].values, grid.attrs.get("units")
    whole = grids.is_global(lon, lat)
    usable = []
    for quantity in (name for name in units.QUANTITIES if name != "shape"):
        try:
            if whole or quantity == "Moho depth":
                units.plausible(grid.values * units.factor(unit or "", quantity), quantity)
                usable.append(quantity)
        except InputError:
            continue
    registration = (", nodes" if np.abs(lat).max() == 90 else ", cells") if whole else ""
    return {
        "kind": f"grid ({'global' if whole else 'regional'}{registration})",
        "shape": f"{lat.size} latitudes x {lon.size} longitudes, every {lat[1] - lat[0]:.6g}° x {lon[1] - lon[0]:.6g}°",
        "longitude": _span(lon),
        "latitude": _span(lat),
        "units": unit or "not stated; set 'units'",
        **({"datum": "a thickness; set 'datum'"} if "thick" in grid.attrs.get("long_name", "").lower() else {}),
        "range": _span(grid.values),
        "mean": f"{grid.weighted(grid['lat'].copy(data=np.cos(np.radians(lat)))).mean():.6g} (area-weighted)",
        "missing values": int(grid.isnull().sum()),
        **({"plausible as": ", ".join(usable) or "none of the workflow's inputs"} if unit else {}),
    }


def _picks(path: PathLike, member: str | None, positive: str | None) -> Description:
    with warnings.catch_warnings(action="ignore"):
        picks = read_picks(path, member=member, positive=positive)
    skipped = picks.attrs["skipped"]
    return {
        "kind": "Moho picks",
        "picks": len(picks),
        "columns": ", ".join(f"{role} = {name}" for role, name in picks.attrs["columns"].items()),
        "longitude": _span(picks["lon"]),
        "latitude": _span(picks["lat"]),
        "depth": f"{_span(picks['depth_km'], 'km')}, mean {picks['depth_km'].mean():.6g} km",
        "datum": "set 'datum' to sea_level or surface",
        "rows skipped": f"{len(skipped)} ({describe_skipped(skipped, 20)})" if skipped else 0,
    }
