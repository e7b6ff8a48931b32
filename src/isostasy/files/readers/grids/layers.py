"""An input that is a list of files, each checked and laid over those before it.

The first *entry* of the list is global. Each later one may be regional and have gaps.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isostasy.body import EARTH, MARS, MOON, Body
from isostasy.errors import InputError
from isostasy.files.comparisons import ComparedEntry
from isostasy.files.readers.grids import fields
from isostasy.files.readers.grids.stated_options import is_checked
from isostasy.files.readers.parsing import streams
from isostasy.numerics import grids, mosaic
from isostasy.numerics.harmonics import Grid
from isostasy.scoring import overlay, overlay_checks, plateaus
from isostasy.scoring.overlay import Nodes, Underlay

Options = Mapping[str, Any]

Entry = tuple[str, dict[str, Any]]
"""The path of a file, and its options."""


class Layered(NamedTuple):
    """An input, with all of its entries laid over each other.

    Attributes
    ----------
    values
        A global grid, in the quantity's own unit, with NaN where no entry has a value.
    resolved_degree
        The highest degree that the first entry resolves.
    compared
        Each later entry beside the layer under it, for the report.
    """

    values: Grid
    resolved_degree: int
    compared: list[ComparedEntry]


class _Tile(NamedTuple):
    """One entry on the working grid.

    ``means`` and ``coverage`` are those of `grids.regrid_partly`, and ``spacing`` is
    that of the file's own nodes, in degrees. Only a grid has a ``source``.
    """

    means: Grid
    coverage: Grid
    spacing: float
    resolved_degree: int
    source: fields.GridEntry | None = None


def read_layers(
    entries: Iterable[Entry],
    quantity: str,
    rows: int,
    *,
    named: Mapping[str, Grid] | None = None,
    adjust: Callable[[Grid, Options, Grid | None], Grid] | None = None,
) -> Layered:
    """Read a list of files as one global grid with the given number of rows.

    ``quantity`` is a key of `quantities.QUANTITIES`. ``named`` holds the grids that an
    entry may name in place of a file. ``adjust`` takes an entry's values, its options
    and any layer under it, and brings the values to the datum that all entries share.
    """

    def read(path: str, options: Options, under: Grid | None) -> _Tile:
        is_later = under is not None
        if named and path in named:
            tile = _whole_tile(grids.to_rows(named[path], rows), len(named[path]))
        else:
            tile = _read_tile(path, options, quantity, rows, is_later=is_later)
        if adjust is None:
            return tile
        completed_options = tile.source.options if tile.source else options
        return tile._replace(means=adjust(tile.means, completed_options, under))

    (first_path, first_options), *later_entries = entries
    with streams.naming(first_path):
        base = read(first_path, first_options, under=None)
        if base.source:
            check_plateau(base.source, None)

    layered = mosaic.Mosaic(base.means)
    compared = []
    for path, options in later_entries:
        with streams.naming(path):
            tile = read(path, options, under=layered.values)
            underlay = Underlay.from_grid(layered.values, base.resolved_degree)
            if tile.source:
                check_plateau(tile.source, underlay)
            compared.append(_compare_tile(path, tile, underlay, quantity, options))
        layered.add(tile.means, tile.coverage)
    return Layered(layered.values, base.resolved_degree, compared)


def of_body(entries: Iterable[Entry], body: Body) -> list[Entry]:
    """Return entries that name their body, so that a file of another is refused.

    A body that the user defines may have any name, which no file can contradict.
    """
    named = {"body": body.name} if body in (EARTH, MOON, MARS) else {}
    return [(path, options | named) for path, options in entries]


def _whole_tile(values: Grid, resolved_degree: int) -> _Tile:
    """Return a tile that covers each cell either wholly or not at all."""
    return _Tile(values, np.isfinite(values), 180 / resolved_degree, resolved_degree)


def _read_tile(
    path: str, options: Options, quantity: str, rows: int, *, is_later: bool
) -> _Tile:
    """Read a grid or a table of coefficients onto the working grid."""
    if fields.holds_coefficients(path, options):
        return _whole_tile(*fields.read_field(path, quantity, rows, **options))

    source = fields.read_entry(path, quantity, options, partial=is_later)

    # Only a later entry that leaves part of the globe uncovered can have a seam.
    if not is_later or _is_complete(source):
        tile = _whole_tile(source.on_working_grid(rows), source.resolved_degree)
        return tile._replace(source=source)

    nodes = nodes_of(source)
    means, coverage = grids.regrid_partly(nodes.values, nodes.lon, nodes.lat, rows)
    return _Tile(means, coverage, max(nodes.steps), source.resolved_degree, source)


def _is_complete(entry: fields.GridEntry) -> bool:
    """Return whether a grid is global and has no gaps."""
    nodes = nodes_of(entry)
    is_global = grids.is_global(nodes.lon, nodes.lat)
    return is_global and bool(np.isfinite(nodes.values).all())


def _compare_tile(
    path: str, tile: _Tile, underlay: Underlay, quantity: str, options: Options
) -> ComparedEntry:
    """Check the cells that a later entry covers against the layer under them."""
    values = np.where(grids.is_covered(tile.coverage), tile.means, np.nan)
    if np.isnan(values).all():
        raise InputError(
            f"does not cover half of any of the {180 / len(values):g}° cells on which "
            f"{quantity} is held"
        )

    # On the working grid a coarse entry looks finer than it is. It takes two of the
    # file's own nodes to show a detail.
    resolution = max(underlay.resolution, 2 * tile.spacing)
    underlay = replace(underlay, resolution=resolution)
    return check_entry(path, Nodes.cut_from(values), underlay, quantity, options)


def check_plateau(entry: fields.GridEntry, underlay: Underlay | None) -> None:
    """Refuse a grid, or warn of it, if one value seems to stand for its gaps."""
    if is_checked(entry.options):
        plateaus.check_plateau(nodes_of(entry), entry.stored, underlay, entry.quantity)


def check_entry(
    path: str, nodes: Nodes, underlay: Underlay, quantity: str, options: Options
) -> ComparedEntry:
    """Check that a later entry fits the layer under it, and return the two together."""
    comparison = overlay.compare(nodes.thinned(), underlay)
    if is_checked(options):
        overlay_checks.check_fit(comparison, underlay, quantity)
    name = Path(options.get("member") or path).name
    return ComparedEntry(name, quantity, comparison)


def nodes_of(entry: fields.GridEntry) -> Nodes:
    """Return the values of a grid at its own nodes, in the unit of its quantity."""
    return Nodes(entry.grid.values, entry.grid["lon"].values, entry.grid["lat"].values)
