"""The command ``isostasy run``, which becomes Snakemake with this workflow."""

import json
import os
import re
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from isostasy.errors import InputError
from isostasy.pipeline import config

_HELP = """\
usage: isostasy run [TARGET ...] [OPTION ...]

Run the workflow in this folder, with its config.yaml if there is one. Results go to results/<run>/.

targets:
  (none)       everything, with report.html and explorer.html
  stripping    the corrections, and the observed and stripped fields
  airy         the depths of compensation and the Airy Moho
  moho         every Moho and its scores
  isostatic    the potential models of the relief, and the isostatic anomalies
  flexure      the map of elastic thickness
  explorer     the interactive map
  studies      the papers' experiments and the scorecard
  tables       every table, as CSV, Markdown and LaTeX
  figures      every figure
  sweeps       every sweep's table and figure
  FILE         any one result, such as results/default/moho/exact.nc

options, after any target:
  --configfile FILE ...    settings to lay over the defaults, such as examples/alaska.yaml
  --config KEY=VALUE ...   single settings, such as degree=90 inputs.gravity=egm96-180
  --cores N                how many cores to use (default: all)
  --dry-run                list what would run, and why
  --keep-going             after a failure, finish the jobs that do not need it
  --forceall               compute everything again
  --retries N              try a failed job again, with twice the memory and time
  --profile FOLDER         run on a cluster, such as envs/profiles/slurm
  --details                show each job's record in place of the progress bar

Any other option goes to Snakemake; `snakemake --help` lists them.
"""


_OPTIONS_WITH_FILES = ("--configfile", "--configfiles", "--profile")
_OPTIONS_WITH_SETTINGS = ("--config", "-C")

_SHOWS_DETAILS = (
    r"--(details|verbose|debug|lint|dry-?run|delete-|unlock)|-[a-z]*n[a-z]*$"
)
"""With these options, what Snakemake itself says is the answer."""

_LIMITS_CORES = r"-[cj](\d*|all)$|--(cores|jobs|profile)"


def add_parser(commands: Any) -> None:
    """List ``run`` in the help. Its arguments go to `start` without being parsed."""
    parser = commands.add_parser("run", help="run the workflow in this folder")
    parser.set_defaults(carry_out=lambda _: start([]))


def start(arguments: list[str]) -> None:
    """Replace this process with Snakemake, unless the arguments only ask for help."""
    config.require_posix()
    if {"-h", "--help"} & set(arguments):
        print(_HELP, end="")
        return

    options = []
    if not any(re.match(_SHOWS_DETAILS, argument) for argument in arguments):
        options += ["--logger=isostasy", *_default_profile_as_options(arguments)]
    if not any(re.match(_LIMITS_CORES, argument) for argument in arguments):
        options.append("--cores=all")
    options.append(f"--snakefile={config.snakefile()}")

    arguments = _for_snakemake(arguments)
    _require_writable_folders(arguments)
    _require_slurm_executor(arguments)
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *options, *arguments])


def _for_snakemake(arguments: list[str]) -> list[str]:
    """Return the arguments with their files found, and their dotted keys nested."""
    translated = []
    option = ""
    for argument in arguments:
        if argument.startswith("--config="):
            argument = "--config=" + _nested(argument.removeprefix("--config="))
        if argument.startswith("-"):
            option = argument
        elif option in _OPTIONS_WITH_FILES:
            argument = _located(argument)
        elif option in _OPTIONS_WITH_SETTINGS:
            argument = _nested(argument)
        if argument != "--details":
            translated.append(argument)
    return translated


def _located(path: str) -> str:
    """Find a config or a profile. Snakemake would meet a damaged file with a traceback."""
    found = config.located(path)
    if found.suffix in (".yaml", ".yml"):
        config.read(found)
    return str(found)


def _nested(entry: str) -> str:
    """Turn ``section.key=value`` into ``section={key: value}``, which Snakemake accepts."""
    key, has_value, text = entry.partition("=")
    section, _, name = key.partition(".")
    if not has_value or not re.fullmatch(r"[a-zA-Z_][\w-]*\w", section):
        raise InputError(
            f"--config {entry}: expected KEY=VALUE, such as degree=90; "
            "any target must stand before --config"
        )
    if not name:
        return entry

    # Like Snakemake, leave every value as text. The schema converts it.
    try:
        value = yaml.load(text or "null", yaml.BaseLoader)
    except yaml.YAMLError:
        value = text
    return f"{section}={json.dumps({name: value}, ensure_ascii=False)}"


def _require_slurm_executor(arguments: list[str]) -> None:
    """Without its plugin, Snakemake prints its whole usage and does not say what to install."""
    has_profile = any(
        argument.rstrip("/").endswith("profiles/slurm") for argument in arguments
    )
    has_own_executor = any(
        argument.startswith(("--executor", "-e")) for argument in arguments
    )
    if (
        has_profile
        and not has_own_executor
        and find_spec("snakemake_executor_plugin_slurm") is None
    ):
        raise InputError(
            "the Slurm profile needs Snakemake's plugin: pip install snakemake-executor-plugin-slurm"
        )


def _require_writable_folders(arguments: list[str]) -> None:
    """Snakemake writes in two folders, and ends with a traceback where it cannot."""
    from platformdirs import user_cache_path

    cache = user_cache_path("snakemake")
    if cause := _why_not_writable(cache):
        raise InputError(
            f"{cache}: Snakemake cannot keep its cache here ({cause}); set the "
            "environment variable XDG_CACHE_HOME to a folder that you can write to"
        )

    works_elsewhere = any(
        re.match("-d|--directory", argument) for argument in arguments
    )
    records = Path(".snakemake").absolute()
    if not works_elsewhere and (cause := _why_not_writable(records)):
        raise InputError(
            f"{records}: Snakemake cannot keep its records here ({cause}); "
            "run in a folder that you can write to"
        )


def _why_not_writable(folder: Path) -> str | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return error.strerror
    return None


def _default_profile_as_options(arguments: list[str]) -> list[str]:
    """Spell out the default profile, since Snakemake announces each one that it reads."""
    ours = config.workflow_folder() / "profiles/default"
    local = Path("profiles/default")
    is_replaced = local.exists() and not local.samefile(ours)
    is_named = any(argument.startswith("--workflow-profile") for argument in arguments)
    if is_replaced or is_named:
        return []

    options = ["--workflow-profile=none"]
    for name, value in config.read(ours / "config.yaml").items():
        options.append(f"--{name}")
        if value is not True:
            options += config.entries(value)
    return options
