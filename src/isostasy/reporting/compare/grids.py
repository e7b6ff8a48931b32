"""The difference of each map that two runs both have.

Every stored grid is global, but a regional run is fitted and scored only in its region.
So two maps are compared where the regions overlap, and on the coarser of their cells.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from isostasy.files import regions, sampling, store
from isostasy.files.regions import Region
from isostasy.numerics import grids, labelled
from isostasy.numerics.harmonics import Grid, Mesh
from isostasy.reporting.compare import status
from isostasy.reporting.compare.runs import StoredRun, note_stale, reading
from isostasy.scoring import scores

STATISTICS = ["rms", "mean", "min", "max"]
"""The statistics of each map's difference."""

_COLUMNS = ["grid", "variable", "units", *STATISTICS, "status", "note"]


@dataclass
class MapDifference:
    """How one map of B stands to that of A.

    Attributes
    ----------
    grid, variable
        The name of the result, and of the map in it.
    meaning, units
        What the map shows and in which unit, as its file says.
    status, notes
        The outcome, and what a reader must know of it.
    values
        B − A on a global grid, with NaN outside the area that is compared. It is None
        if the maps cannot be compared.
    statistics
        The RMS, mean and extremes of the values. Cells are weighted by their areas.
    reliable
        1 where both runs call their values reliable, if they judge that, and else 0.
    """

    grid: str
    variable: str
    meaning: str
    units: str
    status: str
    notes: list[str] = field(default_factory=list)
    values: xr.DataArray | None = None
    statistics: dict[str, float] = field(default_factory=dict)
    reliable: Grid | None = None


def compare_grids(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Tabulate each map of either run, with the columns that `Comparison` lists."""
    rows = []
    for place in list_grids(a, b):
        for difference in subtract_grids(a, b, place):
            labels = vars(difference) | {"note": "; ".join(difference.notes)}
            rows.append(labels | difference.statistics)
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table.astype(dict.fromkeys(STATISTICS, float))


def list_grids(a: StoredRun, b: StoredRun) -> dict[str, str]:
    """Return the name of each grid that either run has, by its place."""
    return a.results("grid") | b.results("grid")


def subtract_grids(a: StoredRun, b: StoredRun, place: str) -> Iterator[MapDifference]:
    """Yield the difference of each map in the file that lies at one place."""
    name = list_grids(a, b)[place]
    maps_of_a = _read_maps(a, place)
    maps_of_b = _read_maps(b, place)
    stale_notes = note_stale(a, b, place)

    for variable, either in (maps_of_a | maps_of_b).items():
        units = either.attrs.get("units", "1")
        meaning = either.attrs.get("long_name", variable)
        difference = MapDifference(
            name, variable, meaning, units, status.NOT_COMPARABLE
        )
        if variable not in maps_of_b:
            difference.status = status.ONLY_IN_A
        elif variable not in maps_of_a:
            difference.status = status.ONLY_IN_B
        elif a.settings["body"] != b.settings["body"]:
            difference.notes.append("the bodies differ")
        elif maps_of_a[variable].attrs.get("units", "1") != units:
            difference.notes.append("the units differ")
        else:
            _subtract(maps_of_a, maps_of_b, difference)
        difference.notes += stale_notes
        yield difference


def _read_maps(run: StoredRun, place: str) -> dict[str, xr.DataArray]:
    """Return the maps in a result, if the run has it. Each layer is a map of its own.

    Their attribute ``region`` is that of the run, and ``is_regional`` says whether the
    result depends on it.
    """
    if not run.has(place):
        return {}
    with reading(run.folder / place) as file:
        dataset = xr.load_dataset(file, engine="netcdf4")
    if not store.is_ours(file):
        return {}  # the user has put it there

    region = regions.of_result(file)
    is_regional = "region" in store.load_attributes(file).get("settings", {})

    maps = {}
    for name, values in dataset.data_vars.items():
        values = values.assign_attrs(region=region, is_regional=is_regional)
        if values.dims == ("lat", "lon"):
            maps[str(name)] = values
        elif values.dims[1:] == ("lat", "lon"):
            for index, layer in enumerate(values):
                maps[f"{name}[{index}]"] = layer
    return maps


def _subtract(
    maps_of_a: dict[str, xr.DataArray],
    maps_of_b: dict[str, xr.DataArray],
    difference: MapDifference,
) -> None:
    """Fill in the ``difference`` of one map that two results both hold."""
    map_a = maps_of_a[difference.variable]
    map_b = maps_of_b[difference.variable]

    # Average the finer map over the cells of the coarser.
    rows = min(len(map_a), len(map_b))
    values_a = grids.to_rows(map_a.values, rows)
    values_b = grids.to_rows(map_b.values, rows)
    if len(map_a) != len(map_b):
        difference.notes.append(f"on the coarser cells, of {180 / rows:g}°")

    # Keep the cells that lie in both regions. Without any, a map that no region has
    # shaped is still as good everywhere.
    region_a = map_a.attrs["region"]
    region_b = map_b.attrs["region"]
    in_area = _cells_inside(region_a, rows) & _cells_inside(region_b, rows)
    if in_area.any():
        frame = _frame_overlap(region_a, region_b)
    elif map_a.attrs["is_regional"] or map_b.attrs["is_regional"]:
        difference.notes.append("no cell lies in both regions")
        return
    else:
        frame = None
        in_area = ~in_area
        difference.notes.append("on the globe, as no cell lies in both regions")

    # A cell with a value in just one run is a difference, though it has no size.
    change = np.where(in_area, values_b - values_a, np.nan)
    lone_cells = np.sum(in_area & (np.isnan(values_a) != np.isnan(values_b)))
    if lone_cells:
        difference.notes.append(f"{lone_cells} cells have a value in only one run")
        if np.isnan(change).all():
            return

    rounding = status.ROUNDING * np.nanmax(np.abs(values_a), initial=0)
    has_changed = lone_cells or np.any(np.abs(change) > rounding)
    difference.status = status.DIFFERS if has_changed else status.SAME
    difference.statistics = _describe(change)

    values = labelled.grid(
        change, units=difference.units, long_name=f"{difference.meaning}, B − A"
    )
    if frame is not None:
        values.attrs["region"] = list(frame)
    if "crs" in map_a.coords:
        values.coords["crs"] = map_a["crs"].variable
    difference.values = values

    has_flags = "reliable" in maps_of_a and "reliable" in maps_of_b
    if has_changed and difference.variable in sampling.FLAG_MAPS:
        difference.notes.append("a flag, so only the places that changed have meaning")
    elif has_changed and has_flags:
        reliable_a = grids.to_rows(maps_of_a["reliable"].values, rows)
        reliable_b = grids.to_rows(maps_of_b["reliable"].values, rows)
        difference.reliable = np.round(reliable_a) * np.round(reliable_b)
        difference.notes.append(_note_reliable_part(change, difference.reliable))


def _cells_inside(region: Region | None, rows: int) -> Grid:
    """Return which cells of a global grid have their centres in a region."""
    mesh = Mesh.cells(rows)
    is_inside = grids.inside(mesh.longitudes, mesh.latitudes[:, None], region)
    return np.broadcast_to(is_inside, (rows, 2 * rows))


def _note_reliable_part(change: Grid, reliable: Grid) -> str:
    """Say how large a change is where both runs call their values reliable."""
    statistics = _describe(np.where(reliable == 1, change, np.nan))
    if not statistics:
        return "no cell is reliable in both runs"
    return f"RMS {statistics['rms']:.3g} where both are reliable"


def _describe(change: Grid) -> dict[str, float]:
    """Return the statistics of a grid's cells by area, or none if all are gaps."""
    has_value = np.isfinite(change)
    if not has_value.any():
        return {}
    weights = grids.area_weights(len(change))
    return scores.describe(change[has_value], weights[has_value])


def _frame_overlap(first: Region | None, second: Region | None) -> Region | None:
    """Return a box around the overlap of two regions that meet. None is the globe."""
    if first is None or second is None:
        return first or second
    south = max(first[2], second[2])
    north = min(first[3], second[3])

    # The overlap starts at the western border of one region, where that lies within the
    # other, and ends at the nearer eastern border.
    pieces = []
    for inner, outer in ((first, second), (second, first)):
        offset = (inner[0] - outer[0]) % 360
        room = grids.longitude_span(outer[0], outer[1]) - offset
        if room > 0:
            span = min(room, grids.longitude_span(inner[0], inner[1]))
            pieces.append((inner[0], inner[0] + span))

    # Two wide regions can meet at both their ends, and two others along a line alone.
    # The narrower region holds all that they share.
    if len({west % 360 for west, _ in pieces}) != 1 or south == north:
        return min(first, second, key=lambda box: grids.longitude_span(box[0], box[1]))
    west, east = pieces[0]
    return [west, east, south, north]
