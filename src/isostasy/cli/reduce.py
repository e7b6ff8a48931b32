"""The command ``isostasy reduce``, from observed gravity to isostatic anomalies."""

import os
import sys
from argparse import ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isostasy.cli.inspect import READER_OPTIONS, add_options
from isostasy.errors import InputError

if TYPE_CHECKING:
    from isostasy.api.reducing import Reduction

# Gravimeters read to a thousandth of a mGal at best.
_DECIMALS = 3

_TABLE_SUFFIX = ".csv"

# The transforms take a few seconds, which is no reason to fill a shared machine.
_MOST_THREADS = 4


def _parse_dem(text: str) -> str | dict[str, Any]:
    """Parse a path, or a path with its options as the config has them."""
    if not text.startswith("{"):
        return text

    import yaml

    try:
        return dict(yaml.safe_load(text))
    except (yaml.YAMLError, ValueError):
        raise ArgumentTypeError(
            f"expected a file, or text such as '{{path: dem.tif, units: ft}}', not "
            f"'{text}'"
        ) from None


_OPTIONS: dict[str, dict[str, Any]] = {
    "dem": {
        "type": _parse_dem,
        "metavar": "FILE",
        "help": "a grid of heights, whose prisms replace the slab; with options, as in "
        "'{path: dem.tif, units: ft}'. It needs Harmonica",
    },
    "heights": READER_OPTIONS["heights"]
    | {"help": "where the stations' heights count from (default: sea_level)"},
    "platform": {
        "choices": ("land", "ship", "air", "surface"),
        "help": "where all the stations are; by default, and with surface, each is on "
        "land, ice or water",
    },
    "negative_heights": {
        "choices": ("water_depth", "below_sea_level"),
        "help": "whether those are depths of the water under a ship, or of the meter",
    },
    "columns": READER_OPTIONS["columns"]
    | {
        "help": "such as '{lon: 1, lat: 2, height: 3, gravity: 4}'; also water_depth "
        "and ice_thickness"
    },
    "units": {"help": "the unit of the gravity, such as mGal, Gal or m/s2"},
    "height_units": {"help": "the unit of the heights (default: m)"},
    "sheet": READER_OPTIONS["sheet"],
    "member": READER_OPTIONS["member"],
}
"""The options that `isostasy.reduce_stations` takes under the same names."""


def add_parser(commands: Any) -> None:
    """Add ``reduce`` to the subparsers of the command line."""
    parser = commands.add_parser(
        "reduce",
        help="the free-air, Bouguer and isostatic anomalies of gravity stations",
    )
    parser.add_argument(
        "stations",
        help="a table of position, height and absolute gravity, or a named data set",
    )
    parser.add_argument(
        "--run",
        default="default",
        help="the run whose models are used: its name or its folder",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        help="a .csv file, or a .png, .pdf or .svg map; give it twice for both "
        "(default: CSV on the standard output)",
    )
    parser.add_argument(
        "--variable",
        default="airy_mgal",
        help="the column that a map shows (default: airy_mgal)",
    )
    add_options(parser, _OPTIONS)
    parser.set_defaults(carry_out=reduce)


def reduce(options: Namespace) -> None:
    """Reduce a table, write it or its map, and say what the values mean."""
    from isostasy.api import reducing
    from isostasy.files import store
    from isostasy.numerics import harmonics
    from isostasy.reporting import queries, stations

    _check_outputs(options)
    harmonics.set_threads(min(os.cpu_count() or 1, _MOST_THREADS))
    arguments = {key: getattr(options, key) for key in _OPTIONS}
    reduction = reducing.reduce(options.stations, options.run, **arguments)
    rounded = reduction.beside(reduction.table.cells).round(_DECIMALS)

    said = [reduction.conventions, stations.summary(reduction.results)]
    if not options.output:
        queries.write_table(rounded, None)
    for output in options.output:
        if queries.is_figure(output):
            _write_map(reduction, options.variable, output)
            said.append(f"Map: {output}")
        else:
            notes = output.with_suffix(".conventions.txt")
            queries.write_table(rounded, output)
            store.save_text(notes, reduction.conventions)
            said.append(f"Table: {output}, with its conventions in {notes}")

    # The standard output is kept for the table.
    print(*said, sep="\n", file=sys.stderr)


def _check_outputs(options: Namespace) -> None:
    """Refuse an output that cannot be made, before any time is spent."""
    from isostasy.pipeline.messages import suggestion
    from isostasy.reporting import queries, stations

    dem = options.dem
    if isinstance(dem, dict):
        dem = dem.get("path")
    inputs = [Path(str(given)) for given in (options.stations, dem) if given]

    for output in options.output:
        if not queries.is_figure(output) and output.suffix.lower() != _TABLE_SUFFIX:
            raise InputError(
                f"{output}: its suffix chooses the format; expected .csv, .png, .pdf "
                "or .svg"
            )
        for path in inputs:
            queries.require_other_file(path, output)

    if options.variable not in stations.LABELS:
        hint = suggestion(options.variable, stations.LABELS)
        raise InputError(f"--variable: '{options.variable}' is no column; {hint}")
    if options.variable == "terrain_mgal" and options.dem is None:
        raise InputError("--variable: terrain_mgal needs --dem")


def _write_map(reduction: "Reduction", column: str, output: Path) -> None:
    """Draw one column of a `Reduction` on a map, and save it."""
    from isostasy.plots import style
    from isostasy.reporting import queries
    from isostasy.reporting.figures.stations import draw_stations

    lon = reduction.table.values["lon"].to_numpy()
    lat = reduction.table.values["lat"].to_numpy()
    with style.applied():
        relief = reduction.relief.solid
        figure = draw_stations(lon, lat, reduction.results, column, relief)
        queries.save_figure(figure, output)
