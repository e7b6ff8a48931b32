"""The ``isostasy`` command."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from isostasy.cli import run
from isostasy.errors import InputError
from isostasy.pipeline import config

_STARTER = """\
# Your settings for `isostasy run`. Each line below shows a default: uncomment it, and its section, to change it.
# `isostasy inspect FILE` shows how one of your own files will be read. For example:
#
# inputs:
#   gravity: my_model.gfc
#   relief: {path: my_relief.nc, units: m}
#   picks: {path: my_picks.csv, datum: surface}

run: default  # results go to results/<run>/

"""


def _init(path: Path) -> None:
    defaults = (config.workflow_folder() / "config.yaml").read_text(encoding="utf-8")
    body = defaults[defaults.index("body:") :]
    if path.exists():
        raise InputError(f"{path}: already exists; it is left as it is")
    path.write_text(
        _STARTER + re.sub(r"^(?=.)", "# ", body, flags=re.MULTILINE), encoding="utf-8"
    )
    print(
        f"Wrote {path}. Next: isostasy run"
        + ("" if path == Path("config.yaml") else f" --configfile {path}")
    )


def _columns(text: str) -> dict[str, str | int]:
    """``{lon: 1, depth: H (km)}`` as the config has it, or ``lon=1,depth=H (km)``."""
    pairs = [
        re.split(r"\s*[:=]\s*", pair.strip(), maxsplit=1)
        for pair in text.strip("{ }").split(",")
    ]
    return {
        role: int(column) if column.isdecimal() else column.strip("'\"")
        for role, column in pairs
    }


def _height(text: str) -> float | str:
    """Parse a number of km, or the word ``surface``."""
    return text if text == "surface" else float(text)


def _boolean(text: str) -> bool:
    """Parse ``true`` or ``false``, as the config has them."""
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"expected true or false, not '{text}'")
    return text.lower() == "true"


# The options of an input in the config, which `inspect` takes too.
_READER_OPTIONS: dict[str, dict[str, Any]] = {
    "member": {"help": "the file to read, in an archive that holds several"},
    "variable": {"help": "the variable to read, in a file that holds several"},
    "columns": {
        "type": _columns,
        "help": "the columns of a table, such as '{lon: 1, lat: 2, depth: 3}'",
    },
    "sheet": {"help": "the worksheet, where several hold data"},
    "level": {"type": float, "help": "the depth or band to read, in a 3-D file"},
    "crs": {
        "help": "the CRS of a projected grid that does not state it, such as EPSG:3031"
    },
    "units": {"help": "the unit of the values"},
    "positive": {
        "choices": ("up", "down"),
        "help": "the direction in which heights or depths count",
    },
    "datum": {
        "choices": ("sea_level", "surface"),
        "help": "where the depths of a Moho count from",
    },
    "surface": {
        "choices": ("bedrock", "ice"),
        "help": "which of the two a relief is the height of",
    },
    "quantity": {
        "choices": ("anomaly", "disturbance"),
        "help": "which of the two a grid of gravity holds",
    },
    "height_km": {
        "type": _height,
        "help": "the height of a grid of gravity above the ellipsoid, or surface",
    },
    "check": {
        "type": _boolean,
        "help": "false, to overrule what a file's name, title or labels suggest",
    },
    "fill_value": {"type": float, "help": "a value that marks gaps"},
    "normalisation": {
        "choices": ("4pi", "unnormalised", "schmidt", "ortho"),
        "help": "that of coefficients",
    },
    "gm": {"type": float, "help": "the GM of a gravity model, in m³/s²"},
    "radius": {"type": float, "help": "the radius of a gravity model, in m"},
    "epoch": {
        "help": "the date or year at which to evaluate a time-variable gravity model"
    },
    "tide_system": {
        "choices": ("tide_free", "zero_tide", "mean_tide"),
        "help": "the one to convert to",
    },
}


def _inspect(options: argparse.Namespace) -> None:
    from isostasy.files.readers.describe import describe

    given = {key: getattr(options, key) for key in _READER_OPTIONS}
    for label, value in describe(options.file, **given).items():
        print(f"{label + ':':16} {value}")


def _add_queries(commands: Any) -> None:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(
        "result",
        help="a grid file, or the name of a Moho or a reference, such as exact or crust1",
    )
    shared.add_argument(
        "--run", default="default", help="the run in which to look for that name"
    )
    shared.add_argument("--variable", help="one variable of the file")
    sample = commands.add_parser(
        "sample", parents=[shared], help="a result's values at points, as CSV"
    )
    sample.add_argument(
        "position",
        nargs="*",
        type=float,
        metavar="LON LAT",
        help="in degrees; one pair or several",
    )
    sample.add_argument(
        "--points",
        metavar="FILE",
        help="a table with lon and lat; its other columns are kept",
    )
    sample.add_argument(
        "-o", "--output", type=Path, help="a CSV file (default: standard output)"
    )
    profile = commands.add_parser(
        "profile", parents=[shared], help="a result along a great circle"
    )
    profile.add_argument(
        "ends",
        nargs=4,
        type=float,
        metavar="DEGREES",
        help="lon and lat of the start, then of the end",
    )
    profile.add_argument(
        "--count", type=int, default=200, help="the number of samples (default: 200)"
    )
    profile.add_argument(
        "--near",
        type=float,
        default=50,
        metavar="KM",
        help="draw the picks within this (default: 50)",
    )
    profile.add_argument(
        "-o", "--output", type=Path, help="a CSV file, or a .png, .pdf or .svg figure"
    )
    export = commands.add_parser(
        "export",
        parents=[shared],
        help="a result as GeoTIFF, xyz or ICGEM gdf, or as a map",
    )
    export.add_argument(
        "output",
        type=Path,
        help="a .tif, .xyz or .gdf file, or a .png, .pdf or .svg figure",
    )
    extent = export.add_mutually_exclusive_group()
    extent.add_argument(
        "--region",
        nargs=4,
        type=float,
        metavar=("W", "E", "S", "N"),
        help="in place of the run's",
    )
    extent.add_argument(
        "--global",
        dest="whole",
        action="store_true",
        help="the whole globe, whatever the region",
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="isostasy", description="Global isostasy and gravimetric Moho recovery."
    )
    parser.add_argument("--version", action="version", version=version("isostasy"))
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the workflow in this folder")
    starter = commands.add_parser("init", help="write a starter config")
    starter.add_argument("file", nargs="?", type=Path, default=Path("config.yaml"))
    inspect = commands.add_parser(
        "inspect", help="say what a data file holds and how it is read"
    )
    inspect.add_argument("file")
    for key, meaning in _READER_OPTIONS.items():
        inspect.add_argument(
            *dict.fromkeys([f"--{key.replace('_', '-')}", f"--{key}"]), **meaning
        )
    _add_queries(commands)
    commands.add_parser(
        "schema", help="print the JSON schema of the config, for editors"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if arguments[:1] == ["run"]:
            config.require_posix()
            return run.start(arguments[1:])
        options, rest = _parser().parse_known_args(arguments)
        if options.command == "sample" and all(
            re.fullmatch(r"-?\d+\.?\d*", word) for word in rest
        ):
            options.position += map(
                float, rest
            )  # argparse leaves positions that follow an option
        elif rest:
            raise InputError(f"unknown arguments: {' '.join(rest)}")
        if options.command == "init":
            _init(options.file)
        elif options.command == "inspect":
            _inspect(options)
        elif options.command in ("sample", "profile", "export"):
            from isostasy.reporting import queries

            query = {
                "sample": queries.sample,
                "profile": queries.profile,
                "export": queries.convert,
            }[options.command]
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: print(
                    f"Warning: {message}", file=sys.stderr
                )
                query(options)
        else:
            from isostasy.pipeline.settings import json_schema

            print(json_schema())
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    return 0
