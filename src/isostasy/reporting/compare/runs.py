"""What one run has stored, and what its results say that they were made from."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from isostasy.errors import InputError
from isostasy.files import store
from isostasy.pipeline import bodies, config, contents, provenance, receipts, settings

# The user names the entries of these sections, so an entry may be absent altogether.
_OPEN_SECTIONS = ("references", "sweeps", "fused")


class StoredRun:
    """The folder of a run, which is only ever read.

    Attributes
    ----------
    folder
        The absolute path of the run.
    settings
        The values that its results record, by ``key`` or ``section.key``. No default
        stands in for the others, since the run may have been made with another.
    hashes
        The SHA-256 of each input that they record, by the input's key.
    releases
        The versions of the package that made them. There is usually one.
    code
        The hash of the code that made the latest, or None if it has no receipt.
    """

    def __init__(self, folder: Path) -> None:
        """Read the records of a run, or refuse a folder that holds none."""
        self.folder = folder
        records = provenance.read_records(folder)
        manifest = provenance.read_manifest(folder)

        # The references are recorded in files of their own. Those are later than any
        # manifest that disagrees with them, and no later than the other results.
        references = filter(store.is_ours, sorted(folder.glob("references/**/*.nc")))
        position = 1 if manifest else 0
        records[position:position] = map(provenance.read_record, references)

        self.settings = _recorded_settings(records)
        self.hashes: dict[str, str] = provenance.merged(records)["input_sha256"]
        self.releases = sorted({record["isostasy_version"] for record in records})
        self.code = _latest_code(folder)
        self._listed_sections = set(manifest.get("settings", {})) & set(_OPEN_SECTIONS)
        self._history = provenance.History(folder)

    @property
    def is_earth(self) -> bool:
        """Whether the run is of the Earth."""
        return bool(self.settings["body"] == "earth")

    @property
    def body_name(self) -> str:
        """The name of the body, such as "the Moon"."""
        body = self.settings["body"]
        return bodies.constants(body).name if isinstance(body, str) else body["name"]

    def knows(self, key: str) -> bool:
        """Return whether the results tell a setting's value, or that it was absent."""
        section, _, _ = key.partition(".")
        return key in self.settings or section in self._listed_sections

    def applies(self, key: str) -> bool:
        """Return whether a setting acts on the run's body."""
        return bodies.applies(key, earth=self.is_earth)

    def results(self, kind: contents.Kind) -> dict[str, str]:
        """Return the name of each result of one kind, by its place in the folder."""
        return {
            file.relative_to(self.folder).as_posix(): name
            for name, file in contents.list_results(self.folder, kind).items()
        }

    def has(self, place: str) -> bool:
        """Return whether the run holds a file, such as ``moho/comparison.csv``."""
        return (self.folder / place).is_file()

    def read_table(self, place: str) -> pd.DataFrame:
        """Read one of the run's CSV files."""
        with reading(self.folder / place) as file:
            table: pd.DataFrame = store.load(file)
        return table

    def why_stale(self, place: str) -> str:
        """Return why a result is, or may be, out of date within the run, or else ""."""
        objection = self._history.check(self.folder / place)
        if objection is None:
            return ""
        return objection.reason.replace(f"{self.folder}/", "")


@contextmanager
def reading(file: Path) -> Iterator[Path]:
    """Yield a result's path, and name it in the error if it cannot be understood."""
    try:
        yield file
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{file}: is damaged; it lacks {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: is damaged or cannot be read ({error})") from None


def note_stale(a: StoredRun, b: StoredRun, place: str) -> list[str]:
    """Return a short note for each run in which a result may be out of date."""
    return [
        f"stale in {letter}"
        for letter, run in {"A": a, "B": b}.items()
        if run.has(place) and run.why_stale(place)
    ]


def _recorded_settings(records: list[dict[str, Any]]) -> config.Plain:
    """Return the settings that some records hold, by ``key`` or ``section.key``."""
    recorded_keys = set(config.flat(provenance.merged(records)["settings"]))

    # The first release knew only the Earth, and did not say so. The step of the grids
    # is recorded as their number of rows.
    recorded_keys.add("body")
    if "output_rows" in recorded_keys:
        recorded_keys.add("grid_step_deg")

    with_defaults = config.flat(settings.from_records(records))
    return {
        key: _without_nulls(value)
        for key, value in with_defaults.items()
        if key in recorded_keys and key != "run"
    }


def _without_nulls(value: Any) -> Any:
    """Drop a setting's unset options, which some releases list and others do not."""
    if isinstance(value, list):
        return [_without_nulls(item) for item in value]
    if isinstance(value, dict):
        return {
            key: _without_nulls(item) for key, item in value.items() if item is not None
        }
    return value


def _latest_code(folder: Path) -> str | None:
    """Return the hash of the code that made a run's latest result, if it is known."""
    files = provenance.stage_files(folder)
    receipt = receipts.read(files[-1]) if files else None
    return receipt.code if receipt else None
