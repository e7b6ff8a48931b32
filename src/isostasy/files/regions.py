"""The region that a stored result is meant for.

A regional run stores global grids too, but it fits and scores them only in its region.
"""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files import store
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

Region = Sequence[float]
"""West, east, south and north, in degrees."""


def _stored_settings(path: Path) -> dict[str, Region | None]:
    """Return the settings in a result or a manifest, and none for any other file."""
    try:
        if path.suffix == ".json":
            record = json.loads(path.read_text("utf-8"))
        else:
            record = store.load_attributes(path)
        return dict(record["settings"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def run_folder(path: Path) -> Path:
    """Return the folder of the run to which a file belongs, if it is a result."""
    folder = path.absolute().parent

    # The grids of sweeps lie one folder deeper than the other results.
    if folder.match("sweeps/best") or folder.match("sweeps/spread"):
        folder = folder.parent
    return folder.parent


def of_result(path: Path) -> Region | None:
    """Return the region of a result, or None if it is global or not one of ours.

    A result stores only the settings that it depends on. If ``region`` is not among
    them, the result has the region of the run in whose folder it lies.
    """
    settings = _stored_settings(path)
    if not settings:
        return None
    if "region" in settings:
        return settings["region"]

    # The manifest is written after the exact Moho. So if the two disagree, the Moho has
    # been made again since, and has the run's region.
    run = run_folder(path)
    run_settings = _stored_settings(run / "manifest.json")
    run_settings |= _stored_settings(run / "moho/exact.nc")
    return run_settings.get("region")


def warn_outside(region: Region | None, lon: Array, lat: Array) -> None:
    """Warn if some points, in degrees, lie outside the region of a result."""
    if region is None:
        return

    is_inside = grids.inside(np.asarray(lon), np.asarray(lat), region)
    outside_count = np.sum(~is_inside)
    if outside_count:
        warnings.warn(
            f"{outside_count} of {np.size(lon)} points lie outside the run's region, "
            f"{list(region)}. Nothing was fitted or scored there, so neither the "
            "values nor their sigma can be trusted",
            stacklevel=3,
        )


def cut(grid: xr.DataArray, region: Region) -> xr.DataArray:
    """Return the cells of a grid whose centres lie in a region.

    The longitudes run past 180° if the region crosses the date line.
    """
    west, east, south, north = region
    west = (west + 180) % 360 - 180
    east = west + grids.longitude_span(west, east)

    # Count the longitudes eastward from the western border, so that the region is one
    # block of columns.
    lon = (grid["lon"] - west) % 360 + west
    turned = grid.assign_coords(lon=lon).sortby("lon")

    part = turned.sel(lon=slice(west, east), lat=slice(south, north))
    if min(part.shape) < 2:
        raise InputError(
            f"the region {list(region)} holds fewer than 2 x 2 cells of this grid"
        )
    return part
