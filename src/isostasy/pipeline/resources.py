"""The threads, memory and run time that a job asks for, as they grow with the degree and with its input files.

Each rule gives two measurements of each, at degrees 180 and 1800, rounded up from the last line of its log.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isostasy.files.readers.footprint import reading_bytes
from isostasy.pipeline.settings import Settings

_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 4
_MOST_THREADS = 8


@dataclass(frozen=True)
class Requests:
    """``settings_of`` gives a job's settings from its wildcards, and ``source_paths`` are the files of the config."""

    settings_of: Callable[[Any], Settings]
    source_paths: Collection[str] = ()

    def transform_threads(self, wildcards: Any) -> int:
        """For the rules that are mostly large transforms: one thread up to degree 899, and one more for each 450.

        A second thread makes such a job only about half as fast again. Below that degree, the core does more for the
        run if it is left to another job.
        """
        return min(max(self.settings_of(wildcards).degree // 450, 1), _MOST_THREADS)

    def memory(self, low_mb: float, high_mb: float) -> Callable[[Any, Any, int], int]:
        """Grids grow with the square of the degree. Each retry asks for twice as much as the attempt before it."""

        def request(wildcards: Any, input: Any, attempt: int) -> int:
            files = [Path(path) for path in input if path in self.source_paths]
            reading_mb = (
                max(map(reading_bytes, files), default=0) / 2**20
            )  # they are read one at a time
            needed_mb = (
                self._interpolate(wildcards, low_mb, high_mb, exponent=2) + reading_mb
            )
            return (
                100 * math.ceil(_MEMORY_MARGIN * needed_mb / 100) * 2 ** (attempt - 1)
            )

        return request

    def runtime(
        self, low_seconds: float, high_seconds: float
    ) -> Callable[[Any, int], int]:
        """In minutes. Transforms grow with the cube of the degree, and each retry asks for twice as long."""

        def request(wildcards: Any, attempt: int) -> int:
            seconds = self._interpolate(
                wildcards, low_seconds, high_seconds, exponent=3
            )
            return (2 + math.ceil(_TIME_MARGIN * seconds / 60)) * 2 ** (attempt - 1)

        return request

    def _interpolate(
        self, wildcards: Any, low: float, high: float, exponent: int
    ) -> float:
        settings = self.settings_of(wildcards)
        relative_degree = max(settings.degree, settings.output_rows, 180) / 180
        growth = (relative_degree**exponent - 1) / (10**exponent - 1)
        return low + (high - low) * growth
