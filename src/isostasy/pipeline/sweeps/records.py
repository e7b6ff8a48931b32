"""The provenance of a sweep's results, in which the swept settings are not the run's.

Such a result lists their keys in its attribute ``swept``. A *record* is all the
attributes of a netCDF result, among them its ``settings`` and its ``input_sha256``.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from isostasy.pipeline import config


def of_all_members(record: Mapping[str, Any], swept: Iterable[str]) -> dict[str, Any]:
    """Turn the record of some members into one that holds for the whole sweep."""
    return without_swept({**record, "swept": " ".join(swept)})


def without_swept(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return a record without its swept settings, and the hashes of their files.

    What is left must agree with the other results of the run.
    """
    swept = record.get("swept", "").split()
    if not swept:
        return dict(record)

    settings = config.flat(record["settings"])
    for key in swept:
        settings.pop(key, None)

    # The key of a hash may go on, as in "inputs.relief.1" or "inputs.relief: dem.prj".
    longer_keys = tuple(key + mark for key in swept for mark in ".:")
    hashes = {
        key: sha256
        for key, sha256 in record["input_sha256"].items()
        if key not in swept and not key.startswith(longer_keys)
    }
    return {**record, "settings": config.overlay(settings), "input_sha256": hashes}
