"""Grids in netCDF files: CF, COARDS, and GMT's old and new layouts."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.raster import PROJECTED, MapStack, Raster
from isostasy.files.readers.parsing import netcdf
from isostasy.labels import axes, names
from isostasy.numerics.harmonics import Array

_CRS_KEYS = (
    "crs_wkt",
    "spatial_ref",
    "proj4",
    "proj4text",
    "proj4_string",
    "proj4string",
)


def _blank_undeclared_gaps(values: Array, grid: Any) -> None:
    """Set to NaN what xarray leaves: cells never written, and values outside a declared valid range."""
    scale, offset = (
        grid.encoding.get("scale_factor", 1),
        grid.encoding.get("add_offset", 0),
    )
    stored = np.dtype(grid.encoding.get("dtype", grid.dtype))
    limits = grid.attrs.get(
        "valid_range",
        [grid.attrs.get("valid_min", -np.inf), grid.attrs.get("valid_max", np.inf)],
    )
    # CF gives the range in stored units, but many packed files give it, as floats, in unpacked ones.
    low, high = sorted(
        x * scale + offset if np.asarray(x).dtype.kind in "iu" else x for x in limits
    )
    margin = abs(scale) / 2 if stored.kind in "iu" else 0
    values[
        (values < low - margin) | (values > high + margin) | (np.abs(values) > 9e36)
    ] = np.nan
    if (
        stored.kind == "i"
        and stored.itemsize in (2, 4)
        and not grid.encoding.keys() & {"_FillValue", "_Unsigned"}
    ):
        values[
            np.abs(values - ((np.iinfo(stored).min + 1) * scale + offset)) <= margin
        ] = np.nan


def read(
    data: Any, variable: str | None, crs: str | None, preferred: Sequence[str]
) -> MapStack:
    """One variable of an open file."""
    if {"x_range", "y_range", "dimension", "z"} <= set(data.variables):
        return MapStack(lambda _: _from_old_gmt(data))
    horizontal = axes.find_axes(data)
    dims = (*horizontal["lat"].dims, *horizontal["lon"].dims)
    maps = [
        str(name)
        for name, item in data.data_vars.items()
        if set(dims) <= set(item.dims)
    ]
    maps = [
        name for name in maps if not axes.identify(name, data[name].attrs)[1]
    ] or maps
    if variable is None and "moho_depth" in maps and "format_version" in data.attrs:
        variable = "moho_depth"
    grid = data[netcdf.choose_variable(maps, variable, preferred)]
    others = [dim for dim in grid.dims if dim not in dims and grid.sizes[dim] > 1]
    if len(others) > 1:
        raise InputError(
            f"'{grid.name}' has the dimensions {dict(grid.sizes)}: expected a single map"
        )
    grid = grid.squeeze()
    projected = any(axes.is_projected(data, axis) for axis in horizontal.values())
    own = (
        _crs(data, grid)
        if projected
        or not axes.identify(str(horizontal["lon"].name), horizontal["lon"].attrs)[1]
        else None
    )
    if projected and not (own or crs):
        raise InputError(PROJECTED)

    def rows(level: int, chosen: slice) -> Array:
        strip = (
            grid.isel({dims[0]: chosen} | dict.fromkeys(others, level))
            .compute()
            .transpose(*dims)
        )
        values = np.array(strip.values, np.result_type(grid.dtype, np.float32))
        _blank_undeclared_gaps(values, grid)
        return values

    attrs = {
        key: str(grid.attrs[key])
        for key in ("units", "positive", "long_name")
        if grid.attrs.get(key)
    }
    attrs = (
        names.described(
            attrs.get("long_name")
            or f"{grid.attrs.get('standard_name', '')} {grid.name}"
        )
        | attrs
    )
    x, y = (
        names.signed(
            np.array(horizontal[axis].values, float),
            axes.full_name(horizontal[axis]),
            axis,
        )
        for axis in ("lon", "lat")
    )
    titles = (attrs.get("long_name"), grid.attrs.get("standard_name"), grid.name)
    found = MapStack(
        lambda level: Raster(
            partial(rows, level),
            x,
            y,
            attrs,
            own,
            axes.unit_of_length(horizontal["lon"]),
        ),
        ", ".join(dict.fromkeys(str(title) for title in titles if title)),
    )
    for dim in others:
        found.levels, found.axis = np.arange(1.0, grid.sizes[dim] + 1), "index"
        if dim in grid.coords:
            found.levels, found.axis = np.asarray(grid[dim].values, float), str(dim)
            found.axis_unit = str(grid[dim].attrs.get("units", ""))
    return found


def _crs(data: Any, grid: Any) -> Any:
    """The text of a CRS, or else the CF attributes that define one."""
    mapping = (
        dict(data[name].attrs)
        if (name := grid.attrs.get("grid_mapping")) in data.variables
        else {}
    )
    texts = (
        attrs[key]
        for attrs in (mapping, grid.attrs, data.attrs)
        for key in _CRS_KEYS
        if key in attrs
    )
    return next(map(str, texts), mapping if "grid_mapping_name" in mapping else None)


def _from_old_gmt(data: Any) -> Raster:
    """GMT 3 stores one flat array from the north-west corner, with the limits of each axis."""
    pixel = int(data["z"].attrs.get("node_offset", 0))
    columns, rows = (int(size) for size in data["dimension"].values)
    if rows * columns != data["z"].size:
        raise InputError(f"has {data['z'].size} values for {rows} x {columns} nodes")
    x, y = (
        low + (np.arange(size) + pixel / 2) * (high - low) / (size - 1 + pixel)
        for (low, high), size in (
            (data["x_range"].values, columns),
            (data["y_range"].values, rows),
        )
    )
    units = data["z_range"].attrs.get("units", "z") if "z_range" in data else "z"
    return Raster(
        lambda part: np.array(
            data["z"][part.start * columns : part.stop * columns], float
        ).reshape(-1, columns),
        x,
        y[::-1],
        {} if units in ("", "z", "user_z_unit") else {"units": units},
        axis_unit=names.length_in(data["x_range"].attrs.get("units", "")),
    )
