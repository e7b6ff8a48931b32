"""The settings and the input files of two runs, side by side."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from isostasy.pipeline import config
from isostasy.reporting.compare import status
from isostasy.reporting.compare.runs import StoredRun

# The settings in these sections name files, and are compared as inputs.
_SECTIONS_OF_FILES = ("inputs", "references", "period")

_INPUT_COLUMNS = ["input", "a", "b", "a_sha256", "b_sha256", "status"]


class InputFile(NamedTuple):
    """One file that a run has read.

    Attributes
    ----------
    name
        Its path, or the name of its data set.
    options
        How it is read, as the config says.
    hashes
        Its SHA-256, and those of any side files, such as a grid's world file. There is
        none if no result has opened it, or if it names a layer of a crustal model.
    """

    name: str
    options: dict[str, Any]
    hashes: tuple[str, ...]


def compare_settings(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Tabulate each ``setting`` that is no input, with its values ``a`` and ``b``.

    A value that its run does not record is ``pandas.NA``.
    """
    rows = []
    for key in _shared_keys(a, b):
        if key.partition(".")[0] in _SECTIONS_OF_FILES:
            continue
        if not a.knows(key):
            rows.append((key, pd.NA, b.settings[key], status.UNKNOWN_IN_A))
        elif not b.knows(key):
            rows.append((key, a.settings[key], pd.NA, status.UNKNOWN_IN_B))
        else:
            rows += _compare_values(key, a.settings.get(key), b.settings.get(key))
    return pd.DataFrame(rows, columns=["setting", "a", "b", "status"], dtype=object)


def _shared_keys(a: StoredRun, b: StoredRun) -> list[str]:
    """Return the keys that either run records, and that act on the bodies of both."""
    return [key for key in a.settings | b.settings if a.applies(key) and b.applies(key)]


def _compare_values(key: str, a: Any, b: Any) -> Iterator[tuple[str, Any, Any, str]]:
    """Yield the row of a setting, or one for each part of a block such as a sweep."""
    if a == b:
        yield key, a, b, status.SAME
    elif isinstance(a, dict) and isinstance(b, dict):
        for name in a | b:
            yield from _compare_values(f"{key}.{name}", a.get(name), b.get(name))
    else:
        yield key, a, b, status.DIFFERS


def compare_inputs(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Tabulate each ``input`` with its name and its hash in each run."""
    rows = []
    for setting in _shared_keys(a, b):
        files_of_a = input_files(a, setting)
        files_of_b = input_files(b, setting)
        for key in files_of_a | files_of_b:
            file_a = files_of_a.get(key)
            file_b = files_of_b.get(key)
            if not a.knows(setting):
                outcome = status.UNKNOWN_IN_A
            elif not b.knows(setting):
                outcome = status.UNKNOWN_IN_B
            else:
                outcome = compare_files(file_a, file_b)

            name_a, hash_a = _describe(file_a)
            name_b, hash_b = _describe(file_b)
            rows.append((key, name_a, name_b, hash_a, hash_b, outcome))
    return pd.DataFrame(rows, columns=_INPUT_COLUMNS)


def input_files(run: StoredRun, setting: str) -> dict[str, InputFile]:
    """Return the files that one setting of a run names, by the keys of their hashes."""
    files = {}
    for key, source in _find_sources(setting, run.settings.get(setting)):
        # The first entry of an input has the input's own key.
        if setting.startswith("inputs."):
            key = key.removesuffix(".0")

        options = dict(source)
        name = options.pop("path")
        options.pop("sha256", None)

        # The hash of a side file has the key "<key>: <its name>".
        hashes = [
            sha256
            for hashed_key, sha256 in sorted(run.hashes.items())
            if hashed_key.partition(": ")[0] == key
        ]
        files[key] = InputFile(name, options, tuple(hashes))
    return files


def _find_sources(key: str, value: Any) -> Iterator[tuple[str, config.Plain]]:
    """Yield the key and the options of each file that is named within a setting."""
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _find_sources(f"{key}.{index}", item)
    elif isinstance(value, dict) and "path" in value:
        yield key, value
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _find_sources(f"{key}.{name}", item)


def compare_files(a: InputFile | None, b: InputFile | None) -> str:
    """Return the status of an input, which is None in a run that does without it."""
    if a is None:
        return status.ONLY_IN_B
    if b is None:
        return status.ONLY_IN_A

    has_one_name = a.name == b.name
    has_one_content = a.hashes == b.hashes
    if not has_one_name and not (has_one_content and a.hashes):
        return status.DIFFERS
    if not has_one_content:
        if not a.hashes:
            return status.UNKNOWN_IN_A
        if not b.hashes:
            return status.UNKNOWN_IN_B
        return status.OTHER_CONTENT

    if a.options != b.options:
        return status.OTHER_OPTIONS
    return status.SAME if has_one_name else status.OTHER_NAME


def _describe(file: InputFile | None) -> tuple[str, str]:
    """Return the name of an input with its options, and its hash. Either may be ""."""
    if file is None:
        return "", ""
    options = [f"{option}: {value}" for option, value in sorted(file.options.items())]
    sha256 = file.hashes[0] if file.hashes else ""
    return ", ".join([file.name, *options]), sha256
