"""The receipt that a job leaves for each of its outputs, which says what made it.

A receipt lies in the hidden folder ``.receipts`` beside its result, so the two are
copied together. Nothing in it depends on a date, or on where the run lies.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from isostasy.pipeline import config, fingerprints

FORMAT_VERSION = 1
"""A receipt of any other version counts as none, so its result is made again."""

Paths = Mapping[str, str | list[str]]
"""The files of a rule's ``input`` or ``output``, by name."""


@dataclass(frozen=True)
class Receipt:
    """What made one result.

    Attributes
    ----------
    recipe
        A hash of all that went into the job; see `recipe`.
    code
        The hash of the code that ran it.
    serial
        A number above those of all the netCDF results that the run held by then.
    sha256
        The hash of the result, or of each file in it if it is a folder. The paths
        count from the folder in which the result lies.
    """

    recipe: str
    code: str
    serial: int
    sha256: dict[str, str]

    def describes(self, result: Path) -> bool:
        """Return whether a result still has the content that its job gave it."""
        for name, recorded in self.sha256.items():
            file = result.parent / name
            if not file.is_file() or fingerprints.sha256(file) != recorded:
                return False
        return True


def recipe(params: Mapping[str, Any], inputs: Paths) -> str:
    """Return a hash of all that decides a job's results.

    That is its settings, the content of the files that they name, its task, the code,
    and the recipes of the results that it reads. A job and the plan both call this.
    """
    settings = params["settings"]
    named_files = {key: file["fingerprint"] for key, file in settings["files"].items()}

    earlier_results = []
    for name in sorted(inputs):
        for path in map(Path, config.entries(inputs[name])):
            receipt = read(path)
            earlier_results.append([name, path.name, receipt and receipt.recipe])

    # As text, because the order of the keys matters too: it is that of a cube's axes.
    chosen = json.dumps([settings["values"], params.get("task")])
    return fingerprints.digest(
        [chosen, named_files, params.get("code"), earlier_results]
    )


def bearers(outputs: Iterable[str]) -> list[Path]:
    """Return those of a job's outputs that get a receipt.

    A file within a folder that the job also writes is covered by that folder's receipt.
    """
    paths = [Path(output) for output in outputs]
    return [path for path in paths if path.parent not in paths]


def location(result: Path) -> Path:
    """Return the path of a result's receipt."""
    return result.parent / ".receipts" / f"{result.name}.json"


def read(result: Path) -> Receipt | None:
    """Return the receipt of a result, or None if it has none that can be read."""
    try:
        fields = json.loads(location(result).read_text(encoding="utf-8"))
        if fields.pop("format_version") != FORMAT_VERSION:
            return None
        return Receipt(**fields)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def text(result: Path, job_recipe: str, code: str) -> str:
    """Return the receipt of a result that has just been made, as JSON."""
    files = sorted(result.rglob("*")) if result.is_dir() else [result]
    hashes = {
        file.relative_to(result.parent).as_posix(): fingerprints.sha256(file)
        for file in files
        if file.is_file()
    }
    receipt = Receipt(job_recipe, code, _next_serial(result), hashes)
    return json.dumps({"format_version": FORMAT_VERSION, **asdict(receipt)}, indent=1)


def _next_serial(result: Path) -> int:
    """Count on from the netCDF results in this folder and in those beside it."""
    # The maps of a sweep lie a level deeper than the results that they are judged by.
    folder = result.parent
    if folder.match("sweeps/best") or folder.match("sweeps/spread"):
        folder = folder.parent
    receipts = map(read, folder.parent.glob("*/*.nc"))
    return 1 + max((receipt.serial for receipt in receipts if receipt), default=0)
