"""What a result was made from, as its netCDF attributes record it."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from isostasy.errors import InputError
from isostasy.files import store
from isostasy.pipeline import config, receipts

# Not the folders of variants, which have other settings.
_OWN_FOLDERS = ("inputs", "coefficients", "stripping", "airy", "flexure", "moho")


class OutOfDate(InputError):
    """A result was made before a change of the run's settings or files."""


def own_files(run: Path) -> list[Path]:
    """Return the netCDF files that a run has made with its own settings, earliest first.

    Those of earlier releases have no receipt, and come before the others. Among them the
    first stages come last, because an input that disagrees with a result is the later.
    """
    files = [
        file
        for name in reversed(_OWN_FOLDERS)
        for file in sorted(run.glob(f"{name}/*.nc"))
        if store.is_ours(file)
    ]
    return sorted(files, key=lambda file: _serial(receipts.read(file)))


def _serial(receipt: receipts.Receipt | None) -> int:
    return receipt.serial if receipt else 0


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
    """Refuse a result if a later one of its run was made from other settings or files.

    That happens when the config has changed and only some targets have been run since.
    The receipts say which result is the later. Where there is only a doubt, as about a
    result of an earlier release, this warns.
    """
    doubts = []
    own = store.load_attributes(result)
    own_receipt = receipts.read(result)
    if own_receipt and not own_receipt.describes(result):
        doubts.append("is not the file that the workflow wrote last")
        own_receipt = None

    for other in own_files(run):
        if other == result:
            continue
        try:
            theirs = store.load_attributes(other)
        except InputError:
            continue  # it is of a later release, and cannot be compared
        their_receipt = receipts.read(other)
        may_be_later = _serial(their_receipt) >= _serial(own_receipt)
        differing = _differences(own, theirs)

        # A file that its receipt does not describe was put there after its job.
        if (
            differing
            and their_receipt
            and (may_be_later or not their_receipt.describes(other))
        ):
            raise OutOfDate(
                f"{result}: is out of date, since the later {other} was made with "
                f"another {differing[0]}. Run the workflow to make it again, "
                "or give its path to read it as it is"
            )
        if not may_be_later:
            continue

        release = own.get("isostasy_version")
        if differing:
            doubts.append(f"was made with another {differing[0]} than {other}")
        elif release != theirs.get("isostasy_version"):
            doubts.append(
                f"was made by release {release}, "
                f"and {other} by release {theirs.get('isostasy_version')}"
            )
        elif own_receipt and their_receipt and own_receipt.code != their_receipt.code:
            doubts.append(f"was made by other code than the later {other}")

    if doubts:
        warnings.warn(
            f"{result}: {doubts[-1]}. It may be out of date; "
            "run the workflow to make it again",
            stacklevel=3,
        )


def _differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """Return the settings and files that two results both depend on, and disagree about."""
    differing = []
    for attribute in ("settings", "input_sha256"):
        ours = config.flat(first.get(attribute, {}))
        theirs = config.flat(second.get(attribute, {}))
        differing += [key for key in ours if key in theirs and ours[key] != theirs[key]]
    return differing
