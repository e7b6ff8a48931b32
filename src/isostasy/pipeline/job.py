"""The frame that each rule's script runs in: its log, threads, inputs, outputs and their provenance."""

import atexit
import ctypes
import os
import resource
import sys
import time
import traceback
from collections.abc import Mapping
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Any

from threadpoolctl import threadpool_limits

from isostasy.errors import ConvergenceError, InputError
from isostasy.files import store
from isostasy.numerics import harmonics
from isostasy.pipeline import fingerprints


def _keep_freed_memory() -> None:
    """Stop glibc from handing each freed grid back to the system, which costs an inversion a tenth of its time."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(-3, 2**25)  # M_MMAP_THRESHOLD
        mallopt(-1, 2**27)  # M_TRIM_THRESHOLD


class Job:
    """One run of a script. ``namespace`` is its ``globals()``, where Snakemake puts its own object."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        snakemake = namespace["snakemake"]
        self.input, self.output = dict(snakemake.input.items()), dict(snakemake.output.items())
        self.wildcards = dict(snakemake.wildcards.items())
        self.settings: dict[str, Any] = snakemake.params.job["settings"]
        self.code: str = snakemake.params.job["code"]
        self._sources: dict[str, dict[str, Any]] = snakemake.params.job.get("sources", {})
        self._hashes: dict[str, str] = {}
        self._loaded: dict[str, Any] = {}
        self._name, self._started = snakemake.rule, time.perf_counter()
        self._log = open(snakemake.log[0], "w", encoding="utf-8", buffering=1)  # noqa: SIM115
        sys.excepthook = self._report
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
        expected = isinstance(error, InputError | ConvergenceError | OSError)
        text = f"Error: {error}\n" if expected else "".join(traceback.format_exception(kind, error, trace))
        sys.stderr.write(text)
        self._log.write(text)

    def _finish(self) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        self.log(f"{self._name}: {time.perf_counter() - self._started:.1f} s, peak memory {peak:.0f} MB")

    def __getitem__(self, name: str) -> Any:
        """An input, loaded by `store.load`."""
        if name not in self._loaded:
            self._loaded[name] = store.load(self.input[name])
        return self._loaded[name]

    def source(self, key: str | None = None) -> tuple[str, dict[str, Any]]:
        """The path and reader options of the file that a config key names, after checking any pinned hash."""
        key = key or next(iter(self._sources))
        options = dict(self._sources[key])
        path = self.input[options.pop("slot")]
        self._hashes[key] = fingerprints.sha256(Path(path))
        if (pinned := options.pop("sha256", self._hashes[key])) != self._hashes[key]:
            raise InputError(f"{path}: its SHA-256 is {self._hashes[key]}, but {key} pins {pinned}")
        del options["path"], options["fingerprint"]
        return path, options

    @cached_property
    def _inherited(self) -> list[dict[str, Any]]:
        raw = {source["slot"] for source in self._sources.values()}
        files = [path for name, path in self.input.items() if name not in raw and str(path).endswith(".nc")]
        return [store.load_attributes(path) for path in files]

    @property
    def provenance(self) -> dict[str, Any]:
        """The settings and input hashes of this job and of all before it, and the package's version."""
        settings: dict[str, Any] = {}
        hashes: dict[str, str] = {}
        for attrs in [*self._inherited, {"settings": self.settings, "input_sha256": self._hashes}]:
            hashes |= attrs["input_sha256"]
            for key, value in attrs["settings"].items():
                settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
        return {"settings": settings, "input_sha256": hashes, "isostasy_version": version("isostasy")}

    def save(self, name: str, content: Any, **attrs: Any) -> None:
        """Write an output: text, a DataFrame, `store.Variable` by name as netCDF, or a folder of `store.Table`."""
        path = self.output[name]
        if isinstance(content, str):
            store.save_text(path, content)
        elif path.endswith(".csv"):
            store.save_text(path, store.csv_text(content))
        elif path.endswith(".nc"):
            store.save_variables(path, content, self.provenance | attrs)
        else:
            store.save_tables(path, content)
