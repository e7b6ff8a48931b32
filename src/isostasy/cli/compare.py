"""The command ``compare``, which says what differs between two runs."""

from argparse import Namespace
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    """Add ``compare`` to the subparsers of the command line."""
    parser = commands.add_parser("compare", help="say what differs between two runs")
    parser.add_argument(
        "runs",
        nargs=2,
        metavar="RUN",
        help="A and then B: each the folder of a run, or its name under results/",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PAGE.html",
        help="write a page with every row, the papers' tables and maps of B - A",
    )
    parser.set_defaults(carry_out=compare)


def compare(options: Namespace) -> None:
    """Print the differences between two runs, and write their page if it is wanted."""
    from isostasy.api import comparing

    comparison = comparing.compare(*options.runs)
    print(comparison, flush=True)
    if options.output:
        comparison.write_page(options.output)
        print(f"\nPage: {options.output}")
