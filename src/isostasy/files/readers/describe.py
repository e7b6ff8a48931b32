"""What a data file holds and how it is read, for ``isostasy inspect``. The workflow's own readers judge it."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from isostasy.body import EARTH, MARS, MOON
from isostasy.errors import InputError
from isostasy.files import datasets
from isostasy.files.readers import recognise
from isostasy.files.readers.coefficients import coefficient_table
from isostasy.files.readers.coefficients.gravity import (
    read_gravity,
    read_potential_table,
)
from isostasy.files.readers.grids import (
    crust,
    fields,
    quantities,
    scattered,
    tomography,
)
from isostasy.files.readers.grids.quantities import QUANTITIES
from isostasy.files.readers.grids.reading import (
    looks_gridded,
    opened_maps,
    read_labelled,
    read_map,
)
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.files.readers.tables.picks import describe_skipped, read_picks
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import KM

Description = dict[str, Any]
Options = Mapping[str, Any]

_PREVIEW_DEGREE = 180
_GRAVITY_OPTIONS = ("gm", "radius", "normalisation", "epoch", "tide_system", "member")
_PICKS_OPTIONS = ("columns", "units", "positive", "sheet", "member")
_MAP_QUANTITIES = [
    name
    for name in QUANTITIES
    if name not in ("shape", "elastic thickness") and "velocity" not in name
]


def describe(path: PathLike, **options: Any) -> Description:
    """Facts about a file by their labels, or the InputError that the workflow would raise.

    ``options`` are those that an input takes in the config.
    """
    path = datasets.as_file(path)
    options = {key: value for key, value in options.items() if value is not None}
    kind, columns = (
        recognise.kind(path, options.get("member")),
        options.get("columns", {}),
    )
    is_lattice = (
        kind == "points"
        and "depth" not in columns
        and looks_gridded(path, options.get("member"))
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        if kind == "crust":
            facts = _crust(path)
        elif kind == "coefficients" and not columns:
            facts = _coefficients(path, options)
        elif (
            kind == "grid"
            or "value" in columns
            or (is_lattice and "datum" not in options)
        ):
            facts = _grid(path, options)
        else:
            facts = _picks(path, options)
    remarks = dict.fromkeys(
        str(item.message) for item in caught if "skipped" not in str(item.message)
    )
    return facts | ({"warning": "; ".join(remarks)} if remarks else {})


def _span(values: Any, unit: str = "") -> str:
    return f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g} {unit}".strip()


def _only(options: Options, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: options[key] for key in keys if key in options}


def _refusal(read: Callable[[], Any]) -> str | None:
    """Why a reader refuses a file, if it does."""
    try:
        read()
    except InputError as error:
        return str(error)
    return None


def _crust(path: PathLike) -> Description:
    depth = crust.read_crust(path).moho_depth
    return {
        "kind": f"crustal model (CRUST{180 // len(depth)}.0)",
        "shape": f"{depth.shape[0]} x {depth.shape[1]} cells",
        "Moho depth": _span(depth, "km"),
    }


def _coefficients(path: PathLike, options: Options) -> Description:
    with streams.open_binary(path, options.get("member")) as stream:
        if "variable" in options:
            table = coefficient_table.read_table(
                stream, _PREVIEW_DEGREE, options["variable"]
            )
        else:
            table = read_potential_table(path, options.get("member"), _PREVIEW_DEGREE)
        values, stated = (
            table.in_4pi(options.get("normalisation")),
            {**options, **table.stated},
        )
    found: Description = {
        "degree": table.file_degree,
        "normalisation": stated.get("normalisation", "not stated; taken as 4pi"),
    }
    is_large = table.file_degree < 2 or np.abs(values[:, 1:]).max() >= 0.1
    if is_large and ("gm" not in table.stated or "units" in table.stated):
        return {
            "kind": "coefficients of a field, such as relief",
            **found,
            "units": stated.get("units", "not stated; set 'units'"),
            "mean": f"{values[0, 0, 0]:.9g}",
            "range": f"{_span(harmonics.synthesise(values, 180))} (to degree {harmonics.max_degree(values)})",
        }
    found = {"kind": "gravity model", "name": stated.get("name", "not stated"), **found}
    for label, key, unit in (("GM", "gm", "m³/s²"), ("radius", "radius", "m")):
        found[label] = (
            f"{stated[key]:.12g} {unit}"
            if key in stated
            else f"not stated; set '{key}'"
        )
    found["tide system"] = stated.get("tide_system", "not stated")
    if table.file_degree >= 2:
        found["C20"] = f"{values[0, 2, 0]:.11e}"
    if "epoch" in table.stated:
        found["epoch"] = (
            f"{stated['epoch']:.3f} (time-variable; reference values are used unless 'epoch' is set)"
        )
    if {"gm", "radius"} <= stated.keys():
        body = next(
            (
                body
                for body in (EARTH, MOON, MARS)
                if abs(stated["gm"] / body.gm - 1) < 0.01
            ),
            None,
        )
        found["body"] = (
            body.name
            if body
            else "none that is built in; give its constants as the config's body"
        )

        def read() -> None:
            model = read_gravity(
                path,
                min(table.file_degree, _PREVIEW_DEGREE),
                **_only(options, _GRAVITY_OPTIONS),
            )
            if body:
                model.disturbing(body=body)

        if refusal := _refusal(read):
            found["refused by the workflow"] = refusal
    return found


def _grid(path: PathLike, options: Options) -> Description:
    with opened_maps(path, options, tomography.PREFERRED) as maps:
        if (
            maps.levels.size > 1
            and "level" not in options
            and not _refusal(partial(tomography.depths_of, maps))
        ):
            depths, grid = (
                tomography.depths_of(maps),
                read_map(maps, maps.levels.size // 2, options),
            )
            read = partial(
                tomography.read_tomography,
                path,
                depths.min(),
                depths.max(),
                180,
                **options,
            )
            if (
                depths.min() < 80e3 and depths.max() > 200e3
            ):  # the depths that the workflow uses by default
                read = partial(
                    tomography.read_tomography, path, 80e3, 200e3, 180, **options
                )
            refusal = _refusal(read)
            return {
                **_layout(grid, "3-D model", options),
                "variable": maps.label,
                "depths": f"{depths.size} levels, {_span(depths / KM, 'km')}; 'level' chooses one",
                "range": f"{_span(grid.values)} at {depths[depths.size // 2] / KM:g} km",
                **(
                    {"refused as tomography": refusal}
                    if refusal
                    else {"plausible as": "tomography"}
                ),
            }
    grid, label = read_labelled(path, options)
    is_crust = "thick" in label.lower() and not {
        "sediment thickness",
        "ice thickness",
    } & set(quantities.called(label))
    weights = grid["lat"].copy(data=np.cos(np.radians(grid["lat"].values)))
    return {
        **_layout(grid, "grid", options),
        **(
            {"datum": "a thickness; set 'datum'"}
            if is_crust and "datum" not in options
            else {}
        ),
        "range": _span(grid.values),
        "mean": f"{grid.weighted(weights).mean():.6g} (area-weighted)",
        "missing values": int(grid.isnull().sum()),
        **_roles(grid, label, path, options),
    }


def _layout(grid: Any, kind: str, options: Options) -> Description:
    lon, lat = grid["lon"].values, grid["lat"].values
    registration = "nodes" if np.abs(lat).max() == 90 else "cells"
    return {
        "kind": f"{kind} ({f'global, {registration}' if grids.is_global(lon, lat) else 'regional'})",
        "shape": f"{lat.size} latitudes x {lon.size} longitudes, every {lat[1] - lat[0]:.6g}° x {lon[1] - lon[0]:.6g}°",
        "longitude": _span(lon),
        "latitude": _span(lat),
        "units": options.get("units")
        or grid.attrs.get("units")
        or "not stated; set 'units', such as m",
    }


def _roles(grid: Any, label: str, path: PathLike, options: Options) -> Description:
    """The quantities that the workflow would accept a grid as, with the warnings that it would give."""
    stated = {**grid.attrs, **options}
    if not stated.get("units"):
        return (
            {"named as": ", ".join(quantities.called(label))}
            if quantities.called(label)
            else {}
        )
    is_regional = not grids.is_global(grid["lon"].values, grid["lat"].values)
    accepted: list[str] = []
    later: list[str] = []
    doubtful, refusals = {}, {}
    for quantity in _MAP_QUANTITIES:
        with warnings.catch_warnings(record=True, action="always") as caught:
            is_later = is_regional and quantity != "Moho depth"
            refusal = _refusal(
                partial(
                    fields.interpret,
                    grid,
                    label,
                    path,
                    quantity,
                    options,
                    partial=is_later,
                )
            )
        remarks = "; ".join(str(item.message) for item in caught)
        if refusal is None and remarks:
            doubtful[f"as {quantity}"] = f"accepted, with a warning: {remarks}"
        elif refusal is None:
            (later if is_later or quantity == "gravity" else accepted).append(quantity)
        elif QUANTITIES[quantity].size_of(stated["units"]):
            refusals[f"as {quantity}"] = f"refused: {refusal}"
    if accepted or later:
        found = {"plausible as": accepted, "usable after a global entry, as": later}
        return {title: ", ".join(names) for title, names in found.items() if names}
    return doubtful or {"plausible as": "none of the workflow's inputs", **refusals}


def _picks(path: PathLike, options: Options) -> Description:
    picks = read_picks(path, **_only(options, _PICKS_OPTIONS))
    skipped, apart = (
        picks.attrs["skipped"],
        scattered.spacing(picks["lon"].to_numpy(), picks["lat"].to_numpy()),
    )
    return {
        "kind": "Moho picks",
        "picks": len(picks),
        "columns": ", ".join(
            f"{role} = {name}" for role, name in picks.attrs["columns"].items()
        ),
        "longitude": _span(picks["lon"]),
        "latitude": _span(picks["lat"]),
        "depth": f"{_span(picks['depth_km'], 'km')}, mean {picks['depth_km'].mean():.6g} km",
        "datum": options.get("datum", "set 'datum' to sea_level or surface"),
        **(
            {
                "as a grid": f"its nodes are evenly {apart:.2g}° apart, so without 'datum' it is a model"
            }
            if apart
            else {}
        ),
        "rows skipped": f"{len(skipped)} ({describe_skipped(skipped, 20)})"
        if skipped
        else 0,
    }
