"""A 3-D model of shear velocity in the netCDF layout of the IRIS Earth Model Collaboration."""

import re

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files.readers import formats, grid_netcdf, netcdf, streams
from isostasy.files.readers import units as unit_table
from isostasy.files.readers.grids import oriented_grid
from isostasy.files.readers.streams import PathLike
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM

_SHEAR = ("vs", "dvs", "dlnvs")
_LARGEST_PERCENT = 40


def read_tomography(
    path: PathLike,
    top: float,
    bottom: float,
    rows: int,
    *,
    variable: str | None = None,
    units: str | None = None,
    member: str | None = None,
) -> list[tuple[float, float, Grid]]:
    """Layers between two depths in m: the top and bottom of each, and its velocity in % above that depth's mean.

    Each level stands for the depths that are nearest to it. Outside a regional model the anomaly is zero.
    """
    with streams.open_binary(path, member) as stream:
        if (found := formats.identify(stream)).key != "netcdf":
            raise InputError(f"is {found.name}, not netCDF: expected shear velocity on depth, latitude and longitude")
        with netcdf.opened(stream) as data:
            axes = grid_netcdf.horizontal_axes(data)
            dims = ("depth", *axes["lat"].dims, *axes["lon"].dims)
            names = [str(name) for name, item in data.data_vars.items() if set(item.dims) == set(dims)]
            if not names or "depth" not in data.variables:
                raise InputError("has no variable on the axes 'depth', latitude and longitude")
            shear = [name for name in names if name.lower() in _SHEAR]
            cube = data[netcdf.choose_variable(names if variable or not shear else shear, variable)]
            order = np.argsort(cube["depth"].values)
            depths = cube["depth"].values[order] * unit_table.factor(
                cube["depth"].attrs.get("units", "km"), "Moho depth"
            )
            bounds = np.clip([depths[0], *(depths[1:] + depths[:-1]) / 2, depths[-1]], top, bottom)
            if bounds[0] == bounds[-1]:
                raise InputError(
                    f"its depths, {depths[0] / KM:g} to {depths[-1] / KM:g} km, do not overlap exact.tomography_km"
                )
            layers = []
            for i in np.flatnonzero(np.diff(bounds)):
                values = np.array(cube.isel(depth=order[i]).load().transpose(*dims[1:]).values, float)
                grid_netcdf.blank_undeclared_gaps(values, cube)
                level = oriented_grid(xr.DataArray(values, {a: axes[a].values for a in ("lat", "lon")}, ("lat", "lon")))
                values = grids.regrid(level.values, level["lon"].values, level["lat"].values, rows)
                layers.append((bounds[i], bounds[i + 1], _percent(values, units or cube.attrs.get("units", ""))))
            return layers


def _percent(values: Grid, units: str) -> Grid:
    known = np.isfinite(values)
    if not known.any():
        raise InputError(f"does not cover half of any {180 / len(values):g}° cell")
    mean = np.average(values[known], weights=grids.area_weights(len(values))[known])
    if re.search("%|percent", units, re.IGNORECASE):
        anomaly = values - mean
    elif re.fullmatch(r"(k?m ?(/ ?s(ec)?|\.?s\^?-1))?", units.strip().lower()) and (
        3 < mean < 6.5 or 3e3 < mean < 6.5e3
    ):
        anomaly = 100 * (values / mean - 1)
    else:
        raise InputError(
            f"values about {mean:.4g} {units} are not the shear velocity of the upper mantle; choose it with "
            "'variable', or set 'units' to % for a perturbation"
        )
    if (largest := np.abs(anomaly[known]).max()) > _LARGEST_PERCENT:
        raise InputError(f"its velocity departs from the mean by {largest:.3g}%; it may mark gaps by a number")
    return np.nan_to_num(anomaly)
