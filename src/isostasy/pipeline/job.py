"""The frame that each rule's script runs in: its settings, inputs and outputs, and their provenance."""

from __future__ import annotations

import atexit
import json
import sys
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.files import datasets, store
from isostasy.files.readers.parsing import streams
from isostasy.numerics import harmonics
from isostasy.pipeline import (
    config,
    fingerprints,
    interpreter,
    locks,
    logs,
    provenance,
    receipts,
)
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.receipts import Paths

if TYPE_CHECKING:  # a job has no need to import pydantic
    from isostasy.pipeline.schema import Source
    from isostasy.pipeline.settings import Settings


class _Section(dict[str, Any]):
    """Plain settings, with their keys as attributes."""

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(
                f"the job was not given '{key}'; add that setting to settings_for(...) in its rule"
            )
        return Body(**self[key]) if key == "body" else self[key]


def typed(plain: Mapping[str, Any]) -> Settings:
    """Settings from the plain dict that Snakemake compares. Reading any other setting is an error."""
    return cast("Settings", json.loads(json.dumps(plain), object_hook=_Section))


class _LazyArtifacts:
    def __init__(self, paths: Paths) -> None:
        self._paths = paths

    def __getattr__(self, name: str) -> Any:
        if name not in self._paths:
            raise AttributeError(
                f"the job was not given '{name}'; add that file to the input of its rule"
            )
        paths = self._paths[name]
        if isinstance(paths, str):
            content = store.load_artifact(paths)
        else:
            content = {Path(path).stem: store.load_artifact(path) for path in paths}
        setattr(self, name, content)
        return content


def lazily_loaded(paths: Paths) -> Artifacts:
    """Artifacts, each of which is loaded when it is first read."""
    return cast(Artifacts, _LazyArtifacts(paths))


class _Outputs:
    """Writes each artifact when it is assigned, and gives its path when it is read."""

    def __init__(self, job: Job) -> None:
        vars(self)["_job"] = job

    def __getattr__(self, name: str) -> Path:
        return Path(vars(self)["_job"].output_paths[name])

    def __setattr__(self, name: str, content: Any) -> None:
        job: Job = vars(self)["_job"]
        path = job.output_paths[name]
        if isinstance(content, str):
            store.save_text(path, content)
        elif path.endswith(".csv"):
            store.save_text(path, store.csv_text(content))
        elif path.endswith(".nc"):
            store.save_record(path, content, job.provenance, job.settings.body)
        else:
            store.save_tables(path, content)


def _described(snakemake: Any) -> dict[str, Any]:
    """All that a job is told, as plain data."""

    def by_name(files: Any) -> Paths:
        return {
            name: str(paths) if isinstance(paths, str) else list(paths)
            for name, paths in files.items()
        }

    return {
        "format_version": store.FORMAT_VERSION,
        "rule": snakemake.rule,
        "input": by_name(snakemake.input),
        "output": by_name(snakemake.output),
        "params": dict(snakemake.params.items()),
        "wildcards": dict(snakemake.wildcards.items()),
        "threads": snakemake.threads,
    }


def _described_earlier(script: Path) -> dict[str, Any]:
    """The description of a job that Snakemake once started, for a script that now runs alone."""
    path = Path(
        sys.argv[1] if len(sys.argv) > 1 else f"results/default/logs/{script.stem}.json"
    )
    if not (path.is_file() and path.suffix == ".json"):
        sys.exit(
            f"Error: {path} does not describe a job. Each job that Snakemake starts leaves such a file beside its "
            f"log. Let it start this one once, and then run: python {script} results/<run>/logs/<rule>.json"
        )
    description: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    description["params"]["code"] = (
        uuid.uuid4().hex
    )  # the code may have changed, so nothing cached applies
    return description


class Job:
    """One run of a script. ``namespace`` is the script's ``globals()``, where Snakemake puts its own object.

    Without that object the script is running alone. It then repeats a job that Snakemake once started, writes to the
    terminal in place of the log, and leaves any error to the debugger.
    """

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self._log: logs.Log | None = None
        if snakemake := namespace.get("snakemake"):
            description, log = _described(snakemake), Path(snakemake.log[0])
            locks.join(Path(*log.parts[:2]))  # results/<run>/
            self._log = logs.Log(log, snakemake.rule, snakemake.resources.get("mem_mb"))
            store.save_text(log.with_suffix(".json"), json.dumps(description, indent=1))
        else:
            description = _described_earlier(Path(namespace["__file__"]))

        params = description["params"]
        self.rule: str = description["rule"]
        self.wildcards: dict[str, str] = description["wildcards"]
        self.input_paths: dict[str, Any] = description["input"]
        self.output_paths: dict[str, str] = description["output"]
        self.inputs = lazily_loaded(self.input_paths)
        self.outputs = cast(Artifacts, _Outputs(self))
        self.settings = typed(params["settings"]["values"])
        self.task: Any = params.get("task")
        self.code: str = params.get("code", "")
        self._values: dict[str, Any] = params["settings"]["values"]
        self._files: dict[str, dict[str, Any]] = params["settings"]["files"]
        self._hashes: dict[str, str] = {}

        recipe = receipts.recipe(params, self.input_paths)
        atexit.register(self._leave_receipts, recipe)
        warnings.showwarning = self._show_warning
        interpreter.end_without_collecting_garbage()
        harmonics.set_threads(
            description["threads"]
        )  # Snakemake itself limits the threads of BLAS

    def _leave_receipts(self, recipe: str) -> None:
        """Say what made each output. One that exists is whole, even if the job failed."""
        outputs = []
        for paths in self.output_paths.values():
            outputs += config.entries(paths)

        for output in receipts.bearers(outputs):
            if not output.exists() or output.is_symlink():
                continue  # a link leads to a download, whose hash is pinned
            try:
                text = receipts.text(output, recipe, self.code)
                store.save_text(receipts.location(output), text)
            except OSError as error:
                self.warn(f"{output} has no receipt, and will be made again: {error}")

    def log(self, message: str) -> None:
        """Write a line to the job's log."""
        if self._log:
            self._log.write(message)
        else:
            print(message, file=sys.stderr)

    def warn(self, message: str) -> None:
        """Write a line to the log, and show it to the user."""
        write = self._log.show if self._log else self.log
        write(f"Warning ({self.rule}): {message}")

    def _show_warning(self, message: Warning | str, *_: Any, **__: Any) -> None:
        """Put the name of the file that is being read, if any, in front of a warning."""
        prefix = f"{name}: " if (name := streams.subject.get()) else ""
        self.warn(prefix + str(message).removeprefix(prefix))

    def source(self, source: Source | None = None) -> tuple[str, dict[str, Any]]:
        """The path and reader options of a file in the settings, or of the job's only one.

        The hashes of the files that will be opened join the provenance, and any pinned hash is checked.
        """
        keys = [
            key
            for key, file in self._files.items()
            if source is None or file["given"] == cast(Any, source)
        ]
        file = self._files[keys[0]]
        path, options = file["path"], dict(file["given"])
        found = fingerprints.sha256(*map(Path, file["content"]))
        if (pinned := options.pop("sha256", found)) != found:
            raise InputError(
                f"{path}: its SHA-256 is {found}, but {keys[0]} pins {pinned}"
            )
        for key in keys:
            self._hashes[key] = found
            for side_file in map(Path, file["side_files"]):
                self._hashes[f"{key}: {side_file.name}"] = fingerprints.sha256(
                    side_file
                )
        del options["path"]
        return datasets.as_file(path), options

    def sources(
        self, setting: Source | Sequence[Source] | None
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        """The same for each entry of an input in turn. An entry that names a crustal model has that name for a path."""
        for entry in cast("list[Source]", config.entries(setting)):
            is_file = any(
                file["given"] == cast(Any, entry) for file in self._files.values()
            )
            if is_file:
                yield self.source(entry)
            else:
                options = dict(cast(Any, entry))
                yield options.pop("path"), options

    @cached_property
    def _inherited(self) -> list[dict[str, Any]]:
        """The attributes of the netCDF results that this job reads."""
        users_files = {file["path"] for file in self._files.values()}
        return [
            store.load_attributes(path)
            for paths in self.input_paths.values()
            for path in config.entries(paths)
            if path.endswith(".nc") and path not in users_files
        ]

    @property
    def provenance(self) -> dict[str, Any]:
        """The attributes that say what a result of this job was made from, and by what.

        The settings and the hashes are those of this job and of all before it.
        """
        own = {"settings": self._values, "input_sha256": self._hashes}
        return provenance.merged([*self._inherited, own]) | {
            "isostasy_version": version("isostasy"),
            "rule": self.rule,
        }
