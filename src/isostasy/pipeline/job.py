"""The frame that each rule's script runs in: its log, threads, inputs, outputs and their provenance."""

import atexit
import ctypes
import json
import os
import pkgutil
import re
import resource
import sys
import time
import traceback
import warnings
from collections.abc import Mapping
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, cast

from threadpoolctl import threadpool_limits

from isostasy.body import EARTH, Body
from isostasy.errors import ConvergenceError, InputError
from isostasy.files import store
from isostasy.numerics import harmonics
from isostasy.pipeline import fingerprints

# These are types only, so that a job's code hash does not change with every declaration.
if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts as Artifacts
    from isostasy.pipeline.schema import Source
    from isostasy.pipeline.settings import Settings as Settings
else:
    Artifacts = Settings = Source = Any


class _Section(dict[str, Any]):
    """Plain settings, with their keys as attributes."""

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"the job was not given '{key}'; read a setting by its whole name, as settings.a.b")
        return Body(**self[key]) if key == "body" else self[key]


def typed(plain: Mapping[str, Any]) -> Settings:
    """Settings from the plain dict that Snakemake compares."""
    return cast(Settings, json.loads(json.dumps(plain), object_hook=_Section))


class LazyInputs:
    """Loads each artifact when it is first read."""

    def __init__(self, paths: Mapping[str, str], types: Mapping[str, str]) -> None:
        self._paths, self._types = paths, types

    def __getattr__(self, name: str) -> Any:
        declared = self._types[name]
        if declared.startswith("dict"):
            own = {key.partition(":")[2]: path for key, path in self._paths.items() if key.startswith(f"{name}:")}
            content = {key: _load(path, declared) for key, path in own.items()}
        else:
            content = _load(self._paths[name], declared)
        setattr(self, name, content)
        return content


def _load(path: str, declared: str) -> Any:
    if path.endswith(".nc") and (record := re.search(r"isostasy[\w.]+", declared)):
        return store.load_record(path, pkgutil.resolve_name(record[0]))
    return Path(path) if "Path" in declared else store.load(path)


class _Outputs:
    """Writes each artifact when it is assigned, and gives its path when it is read."""

    def __init__(self, job: "Job") -> None:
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
            store.save_record(path, content, job.provenance, getattr(job.settings, "body", EARTH))
        else:
            store.save_tables(path, content)


def _keep_freed_memory() -> None:
    """Stop glibc from handing each freed grid back to the system, which costs an inversion a tenth of its time."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(-3, 2**25)  # M_MMAP_THRESHOLD
        mallopt(-1, 2**27)  # M_TRIM_THRESHOLD


class Job:
    """One run of a script. ``namespace`` is its ``globals()``, where Snakemake puts its own object."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        snakemake = namespace["snakemake"]
        parameter = snakemake.params.job
        self.input_paths: dict[str, str] = dict(snakemake.input.items())
        self.output_paths: dict[str, str] = dict(snakemake.output.items())
        self.inputs = cast(Artifacts, LazyInputs(self.input_paths, parameter["types"]))
        self.outputs = cast(Artifacts, _Outputs(self))
        self.settings = typed(parameter["settings"])
        self.wildcards: dict[str, str] = dict(snakemake.wildcards.items())
        self.task: Any = parameter["task"]
        self.code: str = parameter["code"]
        self._plain: dict[str, Any] = parameter["settings"]
        self._sources: dict[str, dict[str, Any]] = {key: item["given"] for key, item in parameter["sources"].items()}
        self._hashes: dict[str, str] = {}
        self._name, self._started = snakemake.rule, time.perf_counter()
        self._log = open(snakemake.log[0], "w", encoding="utf-8", buffering=1)  # noqa: SIM115
        sys.excepthook = self._report
        self._reading = ""
        warnings.showwarning = lambda text, *_, **__: self.warn(
            f"{self._reading}{str(text).removeprefix(self._reading)}"
        )
        atexit.register(self._finish)
        _keep_freed_memory()
        harmonics.set_threads(snakemake.threads)
        threadpool_limits(snakemake.threads)
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # for libraries loaded later
            os.environ[name] = str(snakemake.threads)

    def log(self, message: str) -> None:
        """Write a line to the job's log."""
        print(message, file=self._log)

    def warn(self, message: str) -> None:
        """Write a line to the log and to the terminal."""
        print(f"Warning ({self._name}): {message}", file=sys.stderr)
        self.log(f"Warning: {message}")

    def _report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """What users can mend gets one line; a defect gets its traceback."""
        if isinstance(error, KeyboardInterrupt):
            error = OSError("interrupted; the same command resumes the run")
        expected = isinstance(error, InputError | ConvergenceError | OSError)
        cause = error if expected else f"{self._name} failed with {error!r}; the traceback is in {self._log.name}"
        text = "".join([] if expected else traceback.format_exception(kind, error, trace)) + f"Error: {cause}\n"
        sys.stderr.write(text)
        self._log.write(text)

    def _finish(self) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        self.log(f"{self._name}: {time.perf_counter() - self._started:.1f} s, peak memory {peak:.0f} MB")

    def source(self, source: Source | None = None) -> tuple[str, dict[str, Any]]:
        """The path and reader options of a file in the settings, or of the job's only one. Checks any pinned hash."""
        keys = [key for key, given in self._sources.items() if source is None or given == cast(Any, source)]
        path, options = self.input_paths[f"source:{keys[0]}"], dict(self._sources[keys[0]])
        found = fingerprints.sha256(Path(path))
        self._hashes |= dict.fromkeys(keys, found)
        if (pinned := options.pop("sha256", found)) != found:
            raise InputError(f"{path}: its SHA-256 is {found}, but {keys[0]} pins {pinned}")
        del options["path"]
        self._reading = f"{path}: "  # so that a reader's warning names its file
        return path, options

    @cached_property
    def _inherited(self) -> list[dict[str, Any]]:
        artifacts = [path for name, path in self.input_paths.items() if not name.startswith("source:")]
        return [store.load_attributes(path) for path in artifacts if path.endswith(".nc")]

    @property
    def provenance(self) -> dict[str, Any]:
        """The settings and input hashes of this job and of all before it, and the package's version."""
        merged: dict[str, Any] = {}
        hashes: dict[str, str] = {}
        for attrs in [*self._inherited, {"settings": self._plain, "input_sha256": self._hashes}]:
            hashes |= attrs["input_sha256"]
            for key, value in attrs["settings"].items():
                merged[key] = merged.get(key, {}) | value if isinstance(value, dict) else value
        return {"settings": merged, "input_sha256": hashes, "isostasy_version": version("isostasy")}
