"""The region that a stored result is meant for."""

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


def _settings(path: Path) -> dict[str, Region | None]:
    try:
        record = (
            json.loads(path.read_text("utf-8"))
            if path.suffix == ".json"
            else store.load_attributes(path)
        )
        return dict(record["settings"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}  # not one of our results


def of_result(path: Path) -> Region | None:
    """The ``region`` that a result was made with. One that does not depend on it has that of its run."""
    own = _settings(path)
    if not own or "region" in own:
        return own.get("region")

    # The manifest is written after the exact Moho. So if the two disagree, the Moho has
    # been made again since, and has the run's region.
    run = path.absolute().parents[1]
    latest = _settings(run / "manifest.json") | _settings(run / "moho/exact.nc")
    return latest.get("region")


def warn_outside(region: Region | None, lon: Array, lat: Array) -> None:
    """Warn if some points lie outside the region of a result."""
    if region is not None and (
        count := np.sum(~grids.inside(np.asarray(lon), np.asarray(lat), region))
    ):
        warnings.warn(
            f"{count} of {np.size(lon)} points lie outside the run's region, {list(region)}. Nothing was "
            "fitted or scored there, so neither the values nor their sigma can be trusted",
            stacklevel=3,
        )


def cut(grid: xr.DataArray, region: Region) -> xr.DataArray:
    """The cells of a grid whose centres lie in a region. Longitudes run past 180 where it crosses the date line."""
    west, east, south, north = region
    west = (west + 180) % 360 - 180
    turned = grid.assign_coords(lon=(grid["lon"] - west) % 360 + west).sortby("lon")
    part = turned.sel(
        lon=slice(west, west + ((east - west) % 360 or 360)), lat=slice(south, north)
    )
    if min(part.shape) < 2:
        raise InputError(
            f"the region {list(region)} holds fewer than 2 x 2 cells of this grid"
        )
    return part
