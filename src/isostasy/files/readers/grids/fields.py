"""A physical field from a grid or a table of coefficients, in known units on the working grid."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files.readers import recognise
from isostasy.files.readers.coefficients import coefficient_table
from isostasy.files.readers.grids import quantities
from isostasy.files.readers.grids.reading import read_labelled
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array


def read_field(
    path: PathLike, quantity: str, rows: int, *, partial: bool = False, **options: Any
) -> tuple[Array, int]:
    """A field of `quantities.QUANTITIES` on a global grid, NaN where it has no data, and the degree it resolves.

    A Moho may be regional, as may any ``partial`` field, which is to lie over another. ``options`` are those of
    `read_grid`, ``units``, ``positive``, a Moho's ``datum``, and the ``normalisation`` and ``max_degree`` of a series.
    """
    with streams.naming(path):
        if holds_coefficients(path, options):
            return _synthesised(path, quantity, rows, options)
        entry = read_entry(path, quantity, options, partial=partial)
        return entry.on_working_grid(rows), entry.resolved_degree


@dataclass(frozen=True)
class GridEntry:
    """A user's grid on its own nodes, read as one quantity.

    Attributes
    ----------
    grid
        The values in the quantity's own unit and direction, with gaps as NaN.
    stored
        The numbers that the file holds at the same nodes.
    quantity
        A key of `quantities.QUANTITIES`.
    options
        The user's options, completed by what the file says of itself.
    """

    grid: xr.DataArray
    stored: Array
    quantity: str
    options: Mapping[str, Any]

    @property
    def resolved_degree(self) -> int:
        """The highest degree that the grid resolves, if it is global."""
        return min(self.grid.sizes["lat"], self.grid.sizes["lon"] // 2)

    def on_working_grid(self, rows: int) -> Array:
        """Return the means over the cells of a global grid, NaN outside the entry."""
        lon = self.grid["lon"].values
        lat = self.grid["lat"].values

        # A staircase would lose the power that criterion I needs from a coarse relief.
        smooth = self.quantity in ("relief", "shape") and lat.size < 2 * rows
        return grids.regrid(self.grid.values, lon, lat, rows, smooth=smooth)


def read_entry(
    path: PathLike,
    quantity: str,
    options: Mapping[str, Any],
    *,
    partial: bool = False,
) -> GridEntry:
    """Read a grid as a quantity. A ``partial`` one may be regional and have gaps."""
    grid, label = read_labelled(path, options)
    if quantity == "gravity" and re.search("bouguer|isostatic", label.lower()):
        raise InputError(
            f"calls its values '{label}'; give the free-air anomaly or the disturbance"
        )
    values = interpret(grid, label, path, quantity, options, partial=partial)
    return GridEntry(grid.copy(data=values), grid.values, quantity, options)


def holds_coefficients(path: PathLike, options: Mapping[str, Any]) -> bool:
    """Whether `read_field` takes a file for coefficients rather than for a grid."""
    return (
        not options.get("columns")
        and recognise.kind(path, options.get("member")) == "coefficients"
    )


def _synthesised(
    path: PathLike, quantity: str, rows: int, options: Mapping[str, Any]
) -> tuple[Array, int]:
    highest = options.get("max_degree")
    with streams.open_binary(path, options.get("member")) as stream:
        table = coefficient_table.read_table(
            stream, highest or rows * 2 // 5, options.get("variable")
        )
    coefficient_table.require_degree(table, highest)
    if table.first_degree:
        raise InputError(f"is incomplete: {quantity} needs its degrees 0 and 1")
    values = harmonics.synthesise(table.in_4pi(options.get("normalisation")), rows)
    return quantities.convert(
        values, quantity, table.stated, options, may_blank=False
    ), highest or table.file_degree


def interpret(
    grid: xr.DataArray,
    label: str,
    path: PathLike,
    quantity: str,
    options: Mapping[str, Any],
    *,
    partial: bool = False,
) -> Array:
    """The values of a grid in the quantity's own unit, if they can be that quantity."""
    lon, lat = grid["lon"].values, grid["lat"].values
    if not (partial or quantity == "Moho depth") and not grids.is_global(lon, lat):
        raise InputError(
            f"is regional (longitude {lon[0]:g} to {lon[-1]:g}, latitude {lat[0]:g} to {lat[-1]:g}), "
            f"but the first entry for {quantity} must be global; list a global one before it"
        )
    if quantity == "Moho depth":
        file_name = Path(options.get("member") or path).name
        _check_datum(
            grid.attrs.get("long_name", ""),
            f"{label} {file_name}",
            options.get("datum"),
        )
    values = quantities.convert(
        grid.values, quantity, grid.attrs, options, partial=partial
    )
    if not (partial or quantities.QUANTITIES[quantity].has_gaps) and (
        gaps := int(np.isnan(values).sum())
    ):
        raise InputError(
            f"has {gaps} missing values, but {quantity} must be known everywhere"
        )
    if complaint := quantities.mistaken(label, quantity):
        warnings.warn(complaint, stacklevel=2)
    return values


def _check_datum(description: str, names: str, datum: str | None) -> None:
    """A thickness of the crust counts from the surface, and a depth of the Moho from sea level."""
    says_thickness = "thick" in description.lower()
    if says_thickness and not datum:
        raise InputError(
            f"calls its values '{description}', and a thickness is not a depth below sea level; set 'datum' to "
            "surface, or to sea_level if they are depths all the same"
        )
    is_called_thickness = says_thickness or ("thick" in names.lower() and not datum)
    if is_called_thickness and datum != "surface":
        warnings.warn(
            "is called a thickness, but is taken as a depth below sea level; if it is a thickness, set 'datum' to "
            "surface",
            stacklevel=2,
        )


def surface_and_ice(
    relief: Array, ice: Array, surface: str | None
) -> tuple[Array, Array, str]:
    """The top of land, ice or sea floor, the ice thickness, and what the relief was taken to be.

    Unless ``surface`` says ``bedrock`` or ``ice``, the heights under thick ice decide: its bed lies near sea
    level, and its top near the thickness.
    """
    if grids.mean(relief) > 0 and np.mean(relief > 2500) > 0.3:
        raise InputError(
            "most of this relief is high land; if it holds depths, set 'positive: down'"
        )
    ice = np.maximum(np.nan_to_num(ice), 0)
    thick = (ice > 1500) & np.isfinite(relief)
    seen = (
        "ice"
        if thick.any() and relief[thick].mean() > ice[thick].mean() / 2
        else "bedrock"
    )
    if surface and thick.any() and surface != seen:
        warnings.warn(
            f"'surface' is {surface}, but its heights under the ice sheets suggest {seen}",
            stacklevel=2,
        )
    surface = surface or seen
    return (relief + ice if surface == "bedrock" else relief), ice, surface
