"""What a result was made from, as its netCDF attributes record it."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from isostasy.errors import InputError
from isostasy.files import store
from isostasy.pipeline import config

# Not the folders of variants, which have other settings.
_OWN_FOLDERS = ("inputs", "coefficients", "stripping", "airy", "flexure", "moho")


class OutOfDate(InputError):
    """A result was made before a change of the run's settings or files."""


def own_files(run: Path) -> list[Path]:
    """The netCDF files that a run has made with its own settings."""
    return [file for name in _OWN_FOLDERS for file in sorted(run.glob(f"{name}/*.nc"))]


def merged(records: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The ``settings`` and the ``input_sha256`` of several results together."""
    settings: dict[str, Any] = {}
    hashes: dict[str, str] = {}
    for record in records:
        hashes |= record["input_sha256"]
        for name, value in record["settings"].items():
            settings[name] = (
                settings.get(name, {}) | value if isinstance(value, dict) else value
            )
    return {"settings": settings, "input_sha256": hashes}


def require_current(result: Path, run: Path) -> None:
    """Refuse a result if a newer one of the same run was made from another value of a setting, or from another file.

    That happens when the config has changed and only some targets have been run since.
    """
    own, made_at = store.load_attributes(result), result.stat().st_mtime
    for newer in (file for file in own_files(run) if file.stat().st_mtime > made_at):
        try:
            theirs = store.load_attributes(newer)
        except (
            InputError,
            OSError,
        ):  # not a result, but a file that the user has put there
            continue
        if differing := _differences(own, theirs):
            raise OutOfDate(
                f"{result}: is out of date, since the newer {newer} was made with another {differing[0]}. "
                "Run the workflow to make it again, or give its path to read it as it is"
            )


def _differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """The keys that two results both depend on, and disagree about."""
    pairs = [
        (
            config.flat(first.get("settings", {})),
            config.flat(second.get("settings", {})),
        ),
        (first.get("input_sha256", {}), second.get("input_sha256", {})),
    ]
    return [
        key
        for ours, theirs in pairs
        for key in ours
        if key in theirs and ours[key] != theirs[key]
    ]
