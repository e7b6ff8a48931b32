"""The commands that question one result: ``sample``, ``profile`` and ``export``."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any


def _add_result_arguments(parser: ArgumentParser) -> None:
    """Add the arguments that say which result is meant."""
    parser.add_argument(
        "result",
        help="a grid file, or the name of a grid of the run, such as exact, crust1, "
        "isostatic or best/<sweep>",
    )
    parser.add_argument(
        "--run",
        default="default",
        help="the run in which to look for that name: its name or its folder",
    )
    parser.add_argument("--variable", help="one variable of the file")


def add_sample_parser(commands: Any) -> None:
    """Add ``sample`` to the subparsers of the command line."""
    parser = commands.add_parser("sample", help="a result's values at points, as CSV")
    _add_result_arguments(parser)
    parser.add_argument(
        "position",
        nargs="*",
        type=float,
        metavar="LON LAT",
        help="in degrees; one pair or several",
    )
    parser.add_argument(
        "--points",
        metavar="FILE",
        help="a table with lon and lat; its other columns are kept",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a CSV file (default: standard output)",
    )
    parser.set_defaults(carry_out=sample)


def take_late_positions(options: Namespace, unknown: list[str]) -> list[str]:
    """Add to the positions of ``sample`` the numbers that follow an option.

    Argparse leaves those among the unknown arguments. Return the arguments that are
    still unknown.
    """
    if not all(re.fullmatch(r"-?\d+\.?\d*", word) for word in unknown):
        return unknown
    options.position += [float(word) for word in unknown]
    return []


def sample(options: Namespace) -> None:
    """Write a result's values at points."""
    from isostasy.reporting import queries

    queries.sample(
        options.result,
        options.position,
        points_file=options.points,
        run=options.run,
        variable=options.variable,
        output=options.output,
    )


def add_profile_parser(commands: Any) -> None:
    """Add ``profile`` to the subparsers of the command line."""
    parser = commands.add_parser("profile", help="a result along a great circle")
    _add_result_arguments(parser)
    parser.add_argument(
        "ends",
        nargs=4,
        type=float,
        metavar="DEGREES",
        help="lon and lat of the start, then of the end",
    )
    parser.add_argument(
        "--count",
        type=int,
        default=200,
        help="the number of samples (default: 200)",
    )
    parser.add_argument(
        "--near",
        type=float,
        default=50,
        metavar="KM",
        help="draw the picks within this (default: 50)",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a CSV file, or a .png, .pdf or .svg figure",
    )
    parser.set_defaults(carry_out=profile)


def profile(options: Namespace) -> None:
    """Write or draw a result along a great circle."""
    from isostasy.reporting import queries

    start, end = _pair_up(options.ends)
    queries.profile(
        options.result,
        start,
        end,
        count=options.count,
        near_km=options.near,
        run=options.run,
        variable=options.variable,
        output=options.output,
    )


def add_export_parser(commands: Any) -> None:
    """Add ``export`` to the subparsers of the command line."""
    parser = commands.add_parser(
        "export",
        help="a result as GeoTIFF, xyz or ICGEM gdf, or as a map",
    )
    _add_result_arguments(parser)
    parser.add_argument(
        "output",
        type=Path,
        help="a .tif, .xyz or .gdf file, or a .png, .pdf or .svg figure",
    )
    extent = parser.add_mutually_exclusive_group()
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
    _add_overlay_arguments(parser)
    parser.set_defaults(carry_out=export)


def _add_overlay_arguments(parser: ArgumentParser) -> None:
    """Add the options that draw on top of an exported map."""
    overlays = parser.add_argument_group("on a figure")
    overlays.add_argument(
        "--picks",
        nargs="?",
        const=True,
        default=False,
        metavar="FILE",
        help="draw the run's seismic picks, or those of one reference, file or data "
        "set; on a Moho they are coloured by their depth",
    )
    overlays.add_argument(
        "--contours",
        nargs="?",
        type=float,
        const=True,
        default=False,
        metavar="INTERVAL",
        help="draw labelled contours, this far apart in the unit of the colour bar "
        "(default: at the bar's numbers)",
    )
    overlays.add_argument(
        "--section",
        nargs=4,
        type=float,
        metavar=("LON", "LAT", "LON", "LAT"),
        help="draw the great circle that profile samples between these ends",
    )


def export(options: Namespace) -> None:
    """Write a result in another format, or draw it as a map."""
    from isostasy.reporting import queries

    section = _pair_up(options.section) if options.section else None
    queries.export(
        options.result,
        options.output,
        run=options.run,
        variable=options.variable,
        region=options.region,
        whole_globe=options.whole,
        overlays=queries.Overlays(options.picks, options.contours, section),
    )


def _pair_up(ends: list[float]) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the start and the end of a line, from their four coordinates."""
    start_lon, start_lat, end_lon, end_lat = ends
    return (start_lon, start_lat), (end_lon, end_lat)
