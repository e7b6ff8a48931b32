"""The ``isostasy`` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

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


def _run(arguments: list[str]) -> int:
    """Hand over to Snakemake, so that signals reach it directly."""
    folder = config.workflow_folder()
    in_files = False
    for i, argument in enumerate(arguments):
        if argument.startswith("-"):
            in_files = argument in ("--configfile", "--configfiles", "--profile")
        elif in_files:
            # The examples and profiles that ship with the package work from any folder.
            if not Path(argument).exists() and (folder / argument).exists():
                arguments[i] = str(folder / argument)
            if argument.endswith((".yaml", ".yml")):
                config.read(arguments[i])  # Snakemake would meet a damaged file first, and with a traceback
    if not any(re.match(r"-[cj](\d*|all)$|--(cores|jobs|profile)", argument) for argument in arguments):
        arguments = ["--cores=all", *arguments]
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", f"--snakefile={folder / 'Snakefile'}", *arguments])


def _init(path: Path) -> None:
    defaults = (config.workflow_folder() / "config.yaml").read_text(encoding="utf-8")
    body = defaults[defaults.index("degree:") :]
    if path.exists():
        raise InputError(f"{path}: already exists; it is left as it is")
    path.write_text(_STARTER + re.sub(r"^(?=.)", "# ", body, flags=re.MULTILINE), encoding="utf-8")
    print(f"Wrote {path}. Next: isostasy run" + ("" if path == Path("config.yaml") else f" --configfile {path}"))


def _inspect(options: argparse.Namespace) -> None:
    from isostasy.files.readers.describe import describe

    given = {key: getattr(options, key) for key in ("member", "variable", "level", "crs", "positive")}
    for label, value in describe(options.file, **given).items():
        print(f"{label + ':':16} {value}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="isostasy", description="Global isostasy and gravimetric Moho recovery.")
    parser.add_argument("--version", action="version", version=version("isostasy"))
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the workflow in this folder; all further arguments go to Snakemake")
    starter = commands.add_parser("init", help="write a starter config")
    starter.add_argument("file", nargs="?", type=Path, default=Path("config.yaml"))
    inspect = commands.add_parser("inspect", help="say what a data file holds and how it is read")
    inspect.add_argument("file")
    inspect.add_argument("--member", help="the file to read, in an archive that holds several")
    inspect.add_argument("--variable", help="the variable to read, in a netCDF or .mat file that holds several")
    inspect.add_argument("--level", type=float, help="the depth or band to read, in a 3-D file")
    inspect.add_argument("--crs", help="the CRS of a projected grid that does not state it, such as EPSG:3031")
    inspect.add_argument("--positive", choices=("up", "down"), help="up, for picks that are negative heights")
    commands.add_parser("schema", help="print the JSON schema of the config, for editors")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if arguments[:1] == ["run"]:
            config.require_posix()
            return _run(arguments[1:])
        options = _parser().parse_args(arguments)
        if options.command == "init":
            _init(options.file)
        elif options.command == "inspect":
            _inspect(options)
        else:
            from isostasy.pipeline.settings import json_schema

            print(json_schema())
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    return 0
