"""Grids in netCDF files: CF, COARDS, and GMT's old and new layouts."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.raster import PROJECTED, MapStack, Raster
from isostasy.files.readers.parsing import netcdf
from isostasy.labels import axes, heights, names
from isostasy.numerics.harmonics import Array

# The attributes under which various programs write a CRS as text.
_CRS_KEYS = (
    "crs_wkt",
    "spatial_ref",
    "proj4",
    "proj4text",
    "proj4_string",
    "proj4string",
)

# The attributes that describe the values. ICGEM's keys survive a conversion to netCDF.
_ICGEM_KEYS = ("functional", "height_over_ell", "body")
_FILE_KEYS = ("title", "comment", *_ICGEM_KEYS)
_VARIABLE_KEYS = (
    "long_name",
    "standard_name",
    "units",
    "unit",
    "positive",
    *_FILE_KEYS,
)

# So many heights along each axis show their range, without reading a large map whole.
_HEIGHTS_PER_AXIS = 2000

# A float that was never written holds netCDF's default fill value, 9.97e36.
_UNWRITTEN_FLOAT = 9e36


def read(
    data: Any, variable: str | None, crs: str | None, preferred: Sequence[str]
) -> MapStack:
    """Return one variable of an open Dataset as maps.

    Without the name of a ``variable``, it is the only map, or the only one that a
    ``preferred`` pattern matches. ``crs`` is the user's, which projected axes may need.
    """
    if {"x_range", "y_range", "dimension", "z"} <= set(data.variables):
        return MapStack(lambda _: _read_old_gmt(data))

    horizontal = axes.find_axes(data)
    map_dims = (*horizontal["lat"].dims, *horizontal["lon"].dims)
    grid = _choose_variable(data, map_dims, variable, preferred)
    level_dims = [dim for dim in grid.dims if dim not in map_dims]

    def read_rows(level: int, rows: slice) -> Array:
        chosen = {map_dims[0]: rows} | dict.fromkeys(level_dims, level)
        strip = grid.isel(chosen).compute().transpose(*map_dims)
        values = np.array(strip.values, np.result_type(grid.dtype, np.float32))
        _blank_undeclared_gaps(values, grid)
        return values

    x = _signed_values(horizontal["lon"], "lon")
    y = _signed_values(horizontal["lat"], "lat")
    own_crs = _crs_of_axes(data, grid, horizontal, crs)
    attrs = _collect_attributes(data, grid)

    def raster(level: int) -> Raster:
        return Raster(
            partial(read_rows, level),
            x,
            y,
            attrs,
            own_crs,
            axis_unit=axes.unit_of_length(horizontal["lon"]),
            axis_labels=tuple(map(axes.full_name, horizontal.values())),
        )

    labels = [attrs.get(key) for key in ("long_name", "standard_name", "name")]
    maps = MapStack(raster, label=", ".join(dict.fromkeys(filter(None, labels))))
    if level_dims:
        _add_levels(maps, grid, level_dims[0])
    return maps


def _choose_variable(
    data: Any, map_dims: tuple[str, ...], wanted: str | None, preferred: Sequence[str]
) -> Any:
    """Return the variable to read, on the two ``map_dims`` and at most one more."""
    on_map = [
        str(name)
        for name, variable in data.data_vars.items()
        if set(map_dims) <= set(variable.dims)
    ]

    # Maps of the longitude and the latitude themselves are seldom what is wanted.
    of_values = [name for name in on_map if not axes.is_plain(data[name])]
    candidates = of_values or on_map

    # One of our own Moho models holds further maps, such as its uncertainty.
    is_our_moho = "moho_depth" in candidates and "format_version" in data.attrs
    if wanted is None and is_our_moho:
        wanted = "moho_depth"

    grid = data[netcdf.choose_variable(candidates, wanted, preferred)]
    if grid.squeeze().ndim > len(map_dims) + 1:
        raise InputError(
            f"'{grid.name}' has the dimensions {dict(grid.sizes)}: expected a "
            "single map"
        )
    return grid.squeeze()


def _signed_values(axis: Any, direction: str) -> Array:
    """Return the values of the axis ``lon`` or ``lat``, positive east or north."""
    return names.signed(np.array(axis.values, float), axes.full_name(axis), direction)


def _add_levels(maps: MapStack, grid: Any, dim: str) -> None:
    """Give some maps the third axis of their variable, or else numbers from 1."""
    if dim in grid.coords:
        maps.levels = np.asarray(grid[dim].values, float)
        maps.axis = str(dim)
        maps.axis_unit = str(grid[dim].attrs.get("units", ""))
        maps.axis_positive = str(grid[dim].attrs.get("positive", "")).lower()
    else:
        maps.levels = np.arange(1.0, grid.sizes[dim] + 1)
        maps.axis = "index"


def _collect_attributes(data: Any, grid: Any) -> dict[str, Any]:
    """Return what a file says of one variable. The variable's own attributes win."""
    attrs = _texts(data.attrs, _FILE_KEYS) | _texts(grid.attrs, _VARIABLE_KEYS)
    attrs["name"] = str(grid.name)
    for key, value in (data.attrs | grid.attrs).items():
        if heights.is_name(key):
            attrs[key] = str(value)

    # Another variable may give one height for the whole map, or one for each node.
    for name, variable in data.variables.items():
        if name == grid.name or not heights.is_name(str(name)):
            continue
        height = variable.squeeze()
        if height.ndim == 1 or not set(height.dims) <= set(grid.dims):
            continue
        strides = [size // _HEIGHTS_PER_AXIS + 1 for size in height.shape]
        sample = height[tuple(slice(None, None, stride) for stride in strides)]
        if extremes := heights.range_in_metres(str(name), sample, height.attrs):
            key = "height_range" if name in grid.coords else "heights_beside"
            attrs[key] = extremes
    return attrs


def _texts(attrs: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    """Return the attributes under some keys as text, whatever the keys' case."""
    lowered = {str(key).lower(): str(value) for key, value in attrs.items()}
    return {key: lowered[key] for key in keys if lowered.get(key)}


def _crs_of_axes(
    data: Any, grid: Any, horizontal: Mapping[str, Any], given: str | None
) -> Any:
    """Return the CRS that a file states, unless its axes are plainly geographic.

    Raise an InputError if the axes need a CRS, and none is stated or ``given``.
    """
    is_projected = any(axes.is_projected(data, axis) for axis in horizontal.values())
    x_axis = horizontal["lon"]
    if axes.is_plain(x_axis) and not is_projected:
        return None

    stated = _stated_crs(data, grid)
    if is_projected and not (stated or given):
        for axis in (horizontal["lat"], x_axis):
            label = axes.doubtful_label(axis) or axes.mercator_label(data, axis)
            if label and not axes.unit_of_length(axis):
                raise InputError(axes.refusal_of(label))
        raise InputError(PROJECTED)
    return stated


def _stated_crs(data: Any, grid: Any) -> Any:
    """Return the text of a CRS, or else the CF attributes that define one, or None."""
    mapping = {}
    if grid.attrs.get("grid_mapping") in data.variables:
        mapping = dict(data[grid.attrs["grid_mapping"]].attrs)

    for attrs in (mapping, grid.attrs, data.attrs):
        for key in _CRS_KEYS:
            if key in attrs:
                return str(attrs[key])
    return mapping if "grid_mapping_name" in mapping else None


def _blank_undeclared_gaps(values: Array, grid: Any) -> None:
    """Set to NaN the cells that were never written, or lie outside the valid range.

    xarray masks only the fill value that the variable ``grid`` declares.
    """
    scale = grid.encoding.get("scale_factor", 1)
    offset = grid.encoding.get("add_offset", 0)
    stored_type = np.dtype(grid.encoding.get("dtype", grid.dtype))

    # Packed values are only as exact as half a step of their integers.
    margin = abs(scale) / 2 if stored_type.kind in "iu" else 0

    # CF gives the range in stored units. But many packed files give it in unpacked
    # ones, and then as floats.
    lowest = grid.attrs.get("valid_min", -np.inf)
    highest = grid.attrs.get("valid_max", np.inf)
    limits = []
    for limit in grid.attrs.get("valid_range", [lowest, highest]):
        is_packed = np.asarray(limit).dtype.kind in "iu"
        limits.append(limit * scale + offset if is_packed else limit)
    lowest, highest = sorted(limits)
    values[(values < lowest - margin) | (values > highest + margin)] = np.nan
    values[np.abs(values) > _UNWRITTEN_FLOAT] = np.nan

    # An integer of 2 or 4 bytes that was never written is one above the lowest.
    has_default_fill = not grid.encoding.keys() & {"_FillValue", "_Unsigned"}
    if stored_type.kind == "i" and stored_type.itemsize in (2, 4) and has_default_fill:
        unwritten = (np.iinfo(stored_type).min + 1) * scale + offset
        values[np.abs(values - unwritten) <= margin] = np.nan


def _read_old_gmt(data: Any) -> Raster:
    """Read GMT 3's layout: a flat array from the north-west, and the axes' limits."""
    columns, rows = map(int, data["dimension"].values)
    if rows * columns != data["z"].size:
        raise InputError(f"has {data['z'].size} values for {rows} x {columns} nodes")

    # The limits are the outer nodes, or with a node offset of 1 the edges of cells.
    node_offset = int(data["z"].attrs.get("node_offset", 0))

    def axis(limits: Any, size: int) -> Array:
        low, high = limits.values
        steps_from_low = np.arange(size) + node_offset / 2
        return np.asarray(
            low + steps_from_low * (high - low) / (size - 1 + node_offset)
        )

    def read_rows(part: slice) -> Array:
        flat = data["z"][part.start * columns : part.stop * columns]
        return np.array(flat, float).reshape(-1, columns)

    # GMT writes a placeholder where it was given no unit.
    attrs = _texts(data.attrs, _FILE_KEYS)
    unit = data["z_range"].attrs.get("units", "") if "z_range" in data else ""
    if unit not in ("", "z", "user_z_unit"):
        attrs["units"] = unit

    x_label = str(data["x_range"].attrs.get("units", ""))
    y_label = str(data["y_range"].attrs.get("units", ""))
    return Raster(
        read_rows,
        x=axis(data["x_range"], columns),
        y=axis(data["y_range"], rows)[::-1],
        attrs=attrs,
        axis_unit=names.length_in(x_label),
        axis_labels=(y_label, x_label),
    )
