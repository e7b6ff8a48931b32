"""Grids from netCDF, GMT, ICGEM .gdf and xyz files, oriented by their coordinates alone."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files.readers import icgem, netcdf, streams, text
from isostasy.files.readers.streams import PathLike
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

MAX_TEXT_POINTS = 60_000_000
_ASPECT = re.compile(rb"(?s)POINTS:.*\bphi theta\b")  # its spherical grids have longitude and colatitude in radians
Columns = Mapping[str, str | int]


@dataclass
class _Raw:
    """Values by latitude and longitude, in the file's own order."""

    values: Array
    lon: Array
    lat: Array
    attrs: dict[str, Any] = field(default_factory=dict)


def read_grid(
    path: PathLike,
    *,
    variable: str | None = None,
    columns: Columns | None = None,
    fill_value: float | None = None,
    member: str | None = None,
) -> xr.DataArray:
    """Read a global or regional grid, with its values unchanged and gaps as NaN.

    The result has ascending ``lat`` and ``lon``, and no repeated meridian. Longitudes start in -180..180, and
    run past 180 only in a regional grid that crosses the date line. ``units`` is an attribute only if the
    file states it.

    Parameters
    ----------
    path
        A netCDF or GMT grid, an ICGEM .gdf file or xyz text; compressed or not.
    variable
        The netCDF variable, where there are several.
    columns
        For text: the name or position (from 1) of ``lon``, ``lat`` and ``value``.
    fill_value
        A value that marks gaps, where the file does not declare it.
    member
        The file to read, in an archive that holds several.
    """
    with streams.open_binary(path, member) as stream:
        kind = streams.binary_format(streams.head(stream))
        if kind not in (None, "netcdf"):
            raise InputError(f"is a .{kind} file, which does not hold a grid")
        raw = _from_netcdf(stream, variable) if kind else _from_text(stream, columns or {})
        if fill_value is not None:
            raw.values = np.where(np.isclose(raw.values, fill_value, rtol=1e-7, atol=0), np.nan, raw.values)
        return _orient(raw)


def _axis_of(name: str, attrs: Mapping[str, Any]) -> tuple[str | None, bool]:
    """Which axis a variable is, and whether it says so plainly rather than as a mere x or y."""
    units = str(attrs.get("units", "")).lower()
    if match := re.fullmatch(r"degrees?_?(e|n)(ast|orth)?", units):
        return "lon" if match[1] == "e" else "lat", True
    labels = [str(attrs.get("standard_name", "")), str(attrs.get("long_name", "")), name, str(attrs.get("axis", ""))]
    label = max(filter(text.axis_of, labels), key=len, default="")
    return text.axis_of(label), len(label) > 1


def horizontal_axes(data: Any) -> dict[str, Any]:
    """The longitude and latitude variables. Projected, rotated and curvilinear grids are refused."""
    found = {name: _axis_of(str(name), item.attrs) for name, item in data.variables.items() if item.size > 1}
    axes = {}
    for axis in ("lon", "lat"):
        names = [name for name, (kind, _) in found.items() if kind == axis]
        if not names:
            raise InputError(f"has no longitude and latitude axes among: {', '.join(map(str, data.variables))}")
        name = max(names, key=lambda name: (found[name][1], -data[name].ndim))
        item = data.variables[name]
        units, standard = (str(item.attrs.get(key, "")).lower() for key in ("units", "standard_name"))
        if item.ndim != 1 or standard.startswith(("grid_", "projection_")):
            raise InputError(
                f"'{name}' is the axis of a projected or rotated grid; regrid it to longitude and latitude"
            )
        if units and "deg" not in units and text.axis_of(units) is None:
            raise InputError(f"the axis '{name}' is in '{units}': expected degrees of longitude and latitude")
        axes[axis] = item
    if axes["lon"].dims == axes["lat"].dims:
        raise InputError("holds scattered points, where a grid is expected")
    return axes


def blank_undeclared_gaps(values: Array, grid: Any) -> None:
    """Set to NaN what xarray leaves: cells never written, and values outside a declared valid range."""
    scale, offset = grid.encoding.get("scale_factor", 1), grid.encoding.get("add_offset", 0)
    stored = np.dtype(grid.encoding.get("dtype", grid.dtype))
    limits = grid.attrs.get("valid_range", [grid.attrs.get("valid_min", -np.inf), grid.attrs.get("valid_max", np.inf)])
    # CF gives the range in stored units, but many packed files give it, as floats, in unpacked ones.
    low, high = sorted(x * scale + offset if np.asarray(x).dtype.kind in "iu" else x for x in limits)
    margin = abs(scale) / 2 if stored.kind in "iu" else 0
    values[(values < low - margin) | (values > high + margin) | (np.abs(values) > 9e36)] = np.nan
    if stored.kind == "i" and stored.itemsize in (2, 4) and "_FillValue" not in grid.encoding:
        values[np.abs(values - ((np.iinfo(stored).min + 1) * scale + offset)) <= margin] = np.nan


def _from_netcdf(stream: IO[bytes], variable: str | None) -> _Raw:
    with netcdf.opened(stream) as data:
        if {"x_range", "y_range", "dimension", "z"} <= set(data.variables):
            return _from_old_gmt(data)
        axes = horizontal_axes(data)
        dims = (*axes["lat"].dims, *axes["lon"].dims)
        names = [str(name) for name, item in data.data_vars.items() if set(dims) <= set(item.dims)]
        if variable is None and "moho_depth" in names and "format_version" in data.attrs:
            variable = "moho_depth"
        grid = data[netcdf.choose_variable(names, variable)].squeeze()
        if grid.ndim != 2:
            raise InputError(f"'{grid.name}' has the dimensions {dict(grid.sizes)}: expected a single map")
        values = np.array(grid.transpose(*dims).values, np.result_type(grid.dtype, np.float32))
        blank_undeclared_gaps(values, grid)
        attrs = {key: str(grid.attrs[key]) for key in ("units", "positive", "long_name") if grid.attrs.get(key)}
        if "units" not in attrs and (match := re.search(r"[\[(](.+)[\])]$", attrs.get("long_name", ""))):
            attrs["units"] = match[1]
        return _Raw(values, np.array(axes["lon"].values, float), np.array(axes["lat"].values, float), attrs)


def _from_old_gmt(data: Any) -> _Raw:
    """GMT 3 stores one flat array from the north-west corner, with the limits of each axis."""
    pixel = int(data["z"].attrs.get("node_offset", 0))
    columns, rows = (int(size) for size in data["dimension"].values)
    values = np.array(data["z"].values, float).reshape(rows, columns)
    lon, lat = (
        low + (np.arange(size) + pixel / 2) * (high - low) / (size - 1 + pixel)
        for (low, high), size in ((data["x_range"].values, columns), (data["y_range"].values, rows))
    )
    units = data["z_range"].attrs.get("units", "z") if "z_range" in data else "z"
    return _Raw(values, lon, lat[::-1], {} if units in ("", "z", "user_z_unit") else {"units": units})


def _from_text(stream: IO[bytes], columns: Columns) -> _Raw:
    lines = streams.lines(stream)
    header = icgem.read_header(lines)
    if header is None:
        del lines
        stream.seek(0)
        is_aspect = _ASPECT.search(streams.head(stream, 4096))
        table = text.NumberTable(streams.lines(stream))
        rows = _all_rows(table.blocks())
        if not columns and rows.shape[1] == 3 and is_aspect:
            rows[:, 0], rows[:, 1] = np.degrees(rows[:, 0]), 90 - np.degrees(rows[:, 1])
            columns = {"lon": 1, "lat": 2}
        return _from_points(rows, table.preamble, columns)
    if "gravity_constant" in header.values and "gridstep" not in header.values:
        raise InputError("holds ICGEM coefficients, where a grid is expected")
    rows = _all_rows(text.NumberTable(lines, header.length + 1).blocks())
    expected = header.number("number_of_gridpoints")
    if expected is not None and expected != len(rows):
        raise InputError(f"is incomplete or damaged: the header promises {expected:.0f} points, not {len(rows)}")
    order = (2, 1) if header.get("grid_format").startswith("lat") else (1, 2)
    raw = _from_points(rows, [], {"lon": order[0], "lat": order[1], "value": rows.shape[1], **columns})
    raw.values[raw.values == header.number("gapvalue")] = np.nan
    raw.attrs = {"units": header.get("unit")} if header.get("unit") else {}
    return raw


def _all_rows(blocks: Iterable[tuple[Array, Array]]) -> Array:
    parts, count = [], 0
    for _, rows in blocks:
        parts.append(rows)
        count += len(rows)
        if count > MAX_TEXT_POINTS:
            raise InputError(f"has more than the limit of {MAX_TEXT_POINTS:,} points for text; use netCDF")
    if not parts:
        raise InputError("has no rows of numbers")
    return np.concatenate(parts)


def _from_points(rows: Array, preamble: list[list[str]], columns: Columns) -> _Raw:
    width = rows.shape[1]
    headers = reversed(preamble)
    wanted = [name for name in columns.values() if isinstance(name, str)]
    names = next((h for h in headers if len(h) == width and (wanted or any(map(text.axis_of, h)))), [])
    index = {axis: i for i, name in enumerate(names) if (axis := text.axis_of(name))}
    index |= text.locate(columns, names, width, ("lon", "lat", "value"))
    if not {"lon", "lat"} <= index.keys():
        index["lon"], index["lat"] = text.unnamed_axes(rows[:, 0], rows[:, 1])
    others = [i for i in range(width) if i not in index.values()]
    if "value" not in index and len(others) != 1:
        raise InputError(f"has {width} columns; set 'columns', such as {{value: 3}}")
    chosen = index["value"] if "value" in index else others[0]
    if not np.isfinite(rows[:, [index["lon"], index["lat"]]]).all():
        raise InputError("has a longitude or latitude that is NaN or infinite")
    lon, column = np.unique(rows[:, index["lon"]], return_inverse=True)
    lat, row = np.unique(rows[:, index["lat"]], return_inverse=True)
    if lon.size * lat.size != len(rows) or np.unique(row * lon.size + column).size != len(rows):
        raise InputError(
            f"is not a complete grid: {lon.size} longitudes by {lat.size} latitudes need each of "
            f"{lon.size * lat.size} points once, and it has {len(rows)} rows"
        )
    values = np.empty((lat.size, lon.size))
    values[row, column] = rows[:, chosen]
    unit = re.search(r"[\[(](.+)[\])]$|[_ ](m|km|myr|ma)$", names[chosen], re.IGNORECASE) if names else None
    return _Raw(values, lon, lat, {"units": unit[1] or unit[2]} if unit else {})


def _even(axis: Array, name: str) -> Array:
    """The axis without the rounding of its stored values, if it is evenly spaced."""
    exact = np.linspace(axis[0], axis[-1], axis.size)
    if not np.abs(axis - exact).max() < 0.1 * (exact[1] - exact[0]):
        raise InputError(f"its {name}s are not evenly spaced; rows may be missing or repeated")
    return exact


def _orient(raw: _Raw) -> xr.DataArray:
    lon, lat, values = raw.lon, raw.lat, raw.values
    if min(lon.size, lat.size) < 2 or not (np.abs(lat).max() <= 90.001 and np.abs(lon).max() <= 720):
        raise InputError("needs at least 2 x 2 points, with latitudes within ±90° and longitudes in degrees")
    if np.isinf(values).any() or np.isnan(values).all():
        raise InputError("holds infinite values, or none at all")
    rows, columns = np.argsort(lat), np.argsort(lon)
    lat, lon, values = np.clip(lat[rows], -90, 90), lon[columns], values[np.ix_(rows, columns)]
    steps = np.diff(lat)
    if not 0 < steps.max() < 1.05 * steps.min() or np.ptp(steps) < 1e-3:  # Gauss latitudes pass as they are
        lat = _even(lat, "latitude")
    if lon.size > 2 and abs(lon[-1] - lon[0] - 360) < 0.1 * (lon[1] - lon[0]):
        gap = np.nan_to_num(np.abs(values[:, 0] - values[:, -1])).mean()
        if gap > 0.25 * np.nanstd(values[:: max(1, len(lat) // 200)]) + 1e-6 * np.nanmax(np.abs(values)):
            raise InputError(f"the meridians {lon[0]:g}° and {lon[-1]:g}° are the same, but their values differ")
        lon, values = lon[:-1], values[:, :-1]
    if lon[-1] - lon[0] >= 360:
        raise InputError("its longitudes span more than 360°")
    # A regional grid that crosses its own seam shows as one wide gap; start after it.
    gaps = np.diff(lon, append=lon[0] + 360)
    start = (int(gaps.argmax()) + 1) % lon.size if gaps.max() > 1.5 * gaps.min() else 0
    lon = _even(np.concatenate([lon[start:], lon[:start] + 360]), "longitude")
    if abs(lon[-1] - lon[0] + (lon[1] - lon[0]) - 360) < 0.1 * (lon[1] - lon[0]):
        lon = lon[0] + np.arange(lon.size) * 360 / lon.size
    wrapped = np.round((lon + 180 + 1e-7) % 360 - 180 - 1e-7, 9)
    shift = int(wrapped.argmin()) if grids.wraps(lon) else 0
    lon = np.roll(wrapped, -shift) if grids.wraps(lon) else np.round(lon - lon[0] + wrapped[0], 9)
    values = np.roll(values, -(start + shift), axis=1)
    return xr.DataArray(values, {"lat": np.round(lat, 9), "lon": lon}, ("lat", "lon"), attrs=raw.attrs)


def oriented_grid(grid: xr.DataArray) -> xr.DataArray:
    """A DataArray on ``lat`` and ``lon``, arranged as `read_grid` returns one."""
    grids.require_axes(grid)
    return _orient(_Raw(grid.transpose("lat", "lon").values, grid["lon"].values, grid["lat"].values, grid.attrs))


def looks_gridded(path: PathLike, member: str | None = None) -> bool:
    """Whether a text file's points lie on a lattice, as a grid's do even if it is damaged and picks' do not."""
    try:
        with streams.open_binary(path, member) as stream:
            points = text.NumberTable(streams.lines(stream)).peek(300_000)
    except InputError:
        return False
    sizes = [np.unique(column).size for column in points.T]
    return len(points) >= 9 and min(sizes) > 1 and sizes[0] * sizes[1] <= 1.25 * len(points)
