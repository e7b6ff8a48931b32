"""An input that is a list of files, each checked and laid over those before it.

The first *entry* of the list is global. Each later one may be regional and have gaps.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isostasy.body import EARTH, MARS, MOON, Body
from isostasy.errors import InputError
from isostasy.files.comparisons import ComparedEntry
from isostasy.files.readers.grids import fields
from isostasy.files.readers.grids.tomography import read_tomography
from isostasy.files.readers.parsing import streams
from isostasy.numerics import grids, mosaic
from isostasy.numerics.harmonics import Grid
from isostasy.scoring import overlay, overlay_checks, plateaus
from isostasy.scoring.overlay import Nodes, Underlay

Options = Mapping[str, Any]

Entry = tuple[str, dict[str, Any]]
"""The path of a file, and its options."""

VelocityLayer = tuple[float, float, Grid]
"""The depths of a layer's top and bottom in m, and its anomaly of velocity in %."""

# Global tomography resolves about this degree, however fine its grid is.
_TOMOGRAPHY_DEGREE = 60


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

    values = base.means
    joined = mosaic.Mosaic(rows)
    compared = []
    for path, options in later_entries:
        with streams.naming(path):
            tile = read(path, options, under=values)
            underlay = Underlay.from_grid(values, base.resolved_degree)
            if tile.source:
                check_plateau(tile.source, underlay)
            compared.append(_compare_tile(path, tile, underlay, quantity, options))

        # The mosaic is faded anew, since this entry may have closed one of its edges.
        joined.add(tile.means, tile.coverage)
        values = mosaic.lay_over(base.means, joined.values)
    return Layered(values, base.resolved_degree, compared)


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
    lon = source.grid["lon"].values
    lat = source.grid["lat"].values
    is_complete = grids.is_global(lon, lat) and np.isfinite(source.grid.values).all()
    if is_complete or not is_later:
        tile = _whole_tile(source.on_working_grid(rows), source.resolved_degree)
        return tile._replace(source=source)

    means, coverage = grids.regrid_partly(source.grid.values, lon, lat, rows)
    spacing = max(np.diff(lon).mean(), np.diff(lat).mean())
    return _Tile(means, coverage, spacing, source.resolved_degree, source)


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


def is_checked(options: Options) -> bool:
    """Return whether an entry is to be checked, as it is without ``check: false``."""
    return options.get("check") is not False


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


# Tomography


def read_tomographies(
    entries: Iterable[Entry], top: float, bottom: float, rows: int
) -> tuple[list[VelocityLayer], list[ComparedEntry]]:
    """Read a list of tomographic models as one, between two depths in m.

    Each later model is laid over the earlier ones at the depths that it has. It is
    checked against them in the mean over those depths. The result is that of
    `read_tomography`, and the comparison of each later model.
    """
    models: list[list[VelocityLayer]] = []
    compared = []
    for path, options in entries:
        model = read_tomography(path, top, bottom, rows, **options)
        if models:
            with streams.naming(path):
                compared += _compare_model(path, model, _stack(models), options)
        models.append(model)
    return _stack(models), compared


def _stack(models: list[list[VelocityLayer]]) -> list[VelocityLayer]:
    """Lay some models over each other, in layers that end wherever any of theirs do."""
    all_layers = [layer for model in models for layer in model]
    depths = {depth for top, bottom, _ in all_layers for depth in (top, bottom)}

    stacked = []
    for upper, lower in pairwise(sorted(depths)):
        anomalies = [
            anomaly for top, bottom, anomaly in all_layers if top <= upper < bottom
        ]
        stacked.append((upper, lower, _overlay_anomalies(anomalies, all_layers[0][2])))
    return stacked


def _overlay_anomalies(anomalies: list[Grid], like: Grid) -> Grid:
    """Lay maps of one depth over each other. Each is zero outside its model.

    Without any map, the result is zeros in the shape of ``like``.
    """
    anomalies = [anomaly for anomaly in anomalies if anomaly.any()]
    if not anomalies:
        return np.zeros_like(like)

    base, *later = anomalies
    values = base
    joined = mosaic.Mosaic(len(base))
    for anomaly in later:
        levelled = _levelled(anomaly, values)
        joined.add(levelled, np.isfinite(levelled))
        values = mosaic.lay_over(base, joined.values)
    return values


def _levelled(anomaly: Grid, under: Grid) -> Grid:
    """Return a model's anomalies plus the mean under them, with NaN outside the model.

    A regional model counts from its own mean, which the global one has to supply.
    """
    covered = anomaly != 0
    areas = grids.area_weights(len(under))
    mean_under = np.average(under[covered], weights=areas[covered])
    return np.where(covered, anomaly + mean_under, np.nan)


def _compare_model(
    path: str, model: list[VelocityLayer], under: list[VelocityLayer], options: Options
) -> list[ComparedEntry]:
    """Check a later model against those under it, unless it is zero everywhere."""
    top = model[0][0]
    bottom = model[-1][1]
    anomaly = _mean_between(model, top, bottom)
    if not anomaly.any():
        return []

    anomaly_under = _mean_between(under, top, bottom)
    nodes = Nodes.cut_from(_levelled(anomaly, anomaly_under))
    underlay = Underlay.from_grid(anomaly_under, _TOMOGRAPHY_DEGREE)
    return [check_entry(path, nodes, underlay, "shear velocity anomaly", options)]


def _mean_between(layers: list[VelocityLayer], top: float, bottom: float) -> Grid:
    """Return the mean anomaly between two depths in m, counting gaps as zero."""
    total = np.zeros_like(layers[0][2])
    for layer_top, layer_bottom, anomaly in layers:
        thickness = min(layer_bottom, bottom) - max(layer_top, top)
        total += max(thickness, 0) * anomaly
    return total / (bottom - top)
