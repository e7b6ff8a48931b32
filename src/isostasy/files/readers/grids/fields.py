"""A physical field from a grid or from coefficients, in known units."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files.readers import recognise
from isostasy.files.readers.coefficients import series
from isostasy.files.readers.grids import quantities, stated_options
from isostasy.files.readers.grids.reading import read_described
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels.self_description import SelfDescription
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array

# A series is cut at the degree that leaves the working grid this many rows for each.
_ROWS_PER_DEGREE = 2.5

# Land above this height, in m, covers 3% of the Earth, and sea below that depth 58%. So
# a relief with more than this share of such heights holds depths.
_HIGH_LAND = 2500
_MOST_HIGH_LAND = 0.3

# Where the ice is thicker than this, in m, its top and its bed cannot be confused.
# With an earlier entry to compare them with, thinner ice is enough.
_THICK_ICE = 1500
_THIN_ICE = 100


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


def read_field(
    path: PathLike, quantity: str, rows: int, *, partial: bool = False, **options: Any
) -> tuple[Array, int]:
    """Read a grid or a table of coefficients onto a global grid of cells.

    Parameters
    ----------
    path
        The file.
    quantity
        A key of `quantities.QUANTITIES`.
    rows
        The rows of the result, which has twice as many columns.
    partial
        Whether the field is to lie over another, and so may be regional. A Moho may be
        regional in any case.
    options
        Those of `read_grid`, ``units``, ``positive``, a Moho's ``datum``, and the
        ``normalisation`` and ``max_degree`` of coefficients.

    Returns
    -------
    values
        In the quantity's own unit, and NaN where the file has no data.
    degree
        The highest degree that the file resolves.
    """
    with streams.naming(path):
        if holds_coefficients(path, options):
            return _synthesise(path, quantity, rows, options)
        entry = read_entry(path, quantity, options, partial=partial)
        return entry.on_working_grid(rows), entry.resolved_degree


def holds_coefficients(path: PathLike, options: Mapping[str, Any]) -> bool:
    """Tell whether `read_field` takes a file for coefficients, and not for a grid."""
    if options.get("columns"):
        return False
    return recognise.kind(path, options.get("member")) == "coefficients"


def read_entry(
    path: PathLike,
    quantity: str,
    options: Mapping[str, Any],
    *,
    partial: bool = False,
) -> GridEntry:
    """Read a grid as a quantity. A ``partial`` one may be regional and have gaps.

    The options of the result hold ``quantity`` and ``height_km`` for any gravity, and
    ``surface`` for a relief if the file or the user gives it.
    """
    with streams.naming(path):
        grid, said = read_described(path, options)
        entry = interpret(grid, said, quantity, options, partial=partial)
        if quantity == "gravity":
            request = stated_options.missing_for_gravity(entry.options)
            if request:
                raise InputError(request)
        return entry


def interpret(
    grid: xr.DataArray,
    said: SelfDescription,
    quantity: str,
    options: Mapping[str, Any],
    *,
    partial: bool = False,
) -> GridEntry:
    """Take a grid as a quantity, if its values and what its file ``said`` allow it."""
    lon = grid["lon"].values
    lat = grid["lat"].values
    may_be_regional = partial or quantity == "Moho depth"
    if not may_be_regional and not grids.is_global(lon, lat):
        raise InputError(
            f"is regional (longitude {lon[0]:g} to {lon[-1]:g}, latitude {lat[0]:g} to "
            f"{lat[-1]:g}), but the first entry for {quantity} must be global; list a "
            "global one before it"
        )

    stored = grid.values
    completed = stated_options.complete(
        said, quantity, options, stored, partial=partial
    )

    # A unit that the user did not give is the file's, if only by its title.
    stated_unit = said.unit if options.get("units") else completed.get("units")
    values = quantities.convert(
        stored, quantity, {"units": stated_unit}, completed, partial=partial
    )

    may_have_gaps = partial or quantities.QUANTITIES[quantity].has_gaps
    if not may_have_gaps and np.isnan(values).any():
        raise InputError(
            f"has {np.isnan(values).sum()} missing values, but {quantity} must be "
            "known everywhere"
        )
    return GridEntry(grid.copy(data=values), stored, quantity, completed)


def _synthesise(
    path: PathLike, quantity: str, rows: int, options: Mapping[str, Any]
) -> tuple[Array, int]:
    """Return a field from its coefficients on a global grid, and their degree."""
    max_degree = options.get("max_degree")
    degree_to_read = max_degree or int(rows / _ROWS_PER_DEGREE)
    with streams.open_binary(path, options.get("member")) as stream:
        table = series.read_table(stream, degree_to_read, options.get("variable"))
    series.require_degree(table, max_degree)
    if table.first_degree:
        raise InputError(f"is incomplete: {quantity} needs its degrees 0 and 1")
    stored = harmonics.synthesise(table.in_4pi(options.get("normalisation")), rows)

    stated = {"units": table.stated.get("units")}
    options = stated_options.complete(
        SelfDescription(stated), quantity, options, stored
    )
    values = quantities.convert(stored, quantity, stated, options, may_blank=False)
    return values, max_degree or table.file_degree


def surface_and_ice(
    relief: Array, ice: Array, surface: str | None, under: Array | None = None
) -> tuple[Array, Array, str]:
    """Add the ice to a relief, if that is the height of the bedrock.

    Parameters
    ----------
    relief, ice
        Heights and thicknesses in m, on one global grid. Both may have gaps.
    surface
        ``bedrock`` or ``ice``. If it is None, the heights under the ice decide.
    under
        The top of the land or the ice in m by the earlier entries, if there are any.

    Returns
    -------
    top
        The height in m of the land, the ice or the sea floor.
    ice
        The thickness in m, with zeros for gaps and negative values.
    surface
        What the relief was taken to be.
    """
    if grids.mean(relief) > 0 and np.mean(relief > _HIGH_LAND) > _MOST_HIGH_LAND:
        raise InputError(
            "most of this relief is high land; if it holds depths, set 'positive: down'"
        )
    ice = np.maximum(np.nan_to_num(ice), 0)

    suggested = _suggest_surface(relief, ice, under)
    if surface and suggested and surface != suggested:
        warnings.warn(
            f"'surface' is {surface}, but its heights under the ice sheets suggest "
            f"{suggested}",
            stacklevel=2,
        )

    surface = surface or suggested or "bedrock"
    top = relief + ice if surface == "bedrock" else relief
    return top, ice, surface


def _suggest_surface(relief: Array, ice: Array, under: Array | None) -> str | None:
    """Return whether heights are of ``bedrock`` or ``ice``, or None if they lack ice.

    The arguments are those of `surface_and_ice`.
    """
    least_ice = _THICK_ICE if under is None else _THIN_ICE
    has_ice = (ice > least_ice) & np.isfinite(relief)
    if not has_ice.any():
        return None

    # Without an earlier entry to tell, the bed of thick ice lies near sea level.
    thickness = ice[has_ice].mean()
    bed = 0.0 if under is None else under[has_ice].mean() - thickness
    return "ice" if relief[has_ice].mean() > bed + thickness / 2 else "bedrock"
