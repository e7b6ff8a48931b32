"""The command ``isostasy schema``, which describes the config to an editor."""

from argparse import Namespace
from typing import Any


def add_parser(commands: Any) -> None:
    """Add ``schema`` to the subparsers of the command line."""
    parser = commands.add_parser(
        "schema",
        help="print the JSON schema of the config, for editors",
    )
    parser.set_defaults(carry_out=print_schema)


def print_schema(options: Namespace) -> None:
    """Print the JSON schema of the config."""
    from isostasy.pipeline.settings import json_schema

    print(json_schema())
