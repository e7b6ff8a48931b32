"""The threads, memory and run time that a job asks for.

They grow with the degree, and the memory with the job's input files too. Each rule
gives two measurements of its memory and of its time, at degrees 180 and 1800. These are
rounded up from the last line of its log.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isostasy.files.readers.footprint import reading_bytes
from isostasy.pipeline.settings import Settings

# The degrees at which the rules were measured.
_LOW_DEGREE = 180
_HIGH_DEGREE = 1800

# A grid grows with the square of the degree, and a transform's work with its cube.
_MEMORY_EXPONENT = 2
_TIME_EXPONENT = 3

# A job asks for these multiples of its estimates. Time differs more between machines.
_MEMORY_MARGIN = 1.5
_TIME_MARGIN = 4

# Memory is asked for in round numbers, which are easier to read in a queue.
_MEMORY_STEP_MB = 100

# Every job is given this long to start, which on a cluster includes making the plan.
_STARTUP_MINUTES = 2

# A second thread makes a job of transforms only about half as fast again. Below twice
# this degree, the core does more for the run if it is left to another job.
_DEGREES_PER_THREAD = 450
_MOST_THREADS = 8


@dataclass(frozen=True)
class Requests:
    """The functions with which the rules of one run state their resources.

    Snakemake passes the arguments ``wildcards``, ``input`` and ``attempt`` by name.

    Attributes
    ----------
    settings_of
        Gives a job's settings from its wildcards.
    source_paths
        The files that the config names, as opposed to the results of other jobs.
    """

    settings_of: Callable[[Any], Settings]
    source_paths: Collection[str] = ()

    def transform_threads(self, wildcards: Any) -> int:
        """Return the number of threads for a job that is mostly large transforms."""
        threads = self.settings_of(wildcards).degree // _DEGREES_PER_THREAD
        return min(max(threads, 1), _MOST_THREADS)

    def memory(self, low_mb: float, high_mb: float) -> Callable[[Any, Any, int], int]:
        """Return a function for a job's memory in MB, from the two measurements."""

        def request(wildcards: Any, input: Any, attempt: int) -> int:
            needed_mb = self._interpolate(wildcards, low_mb, high_mb, _MEMORY_EXPONENT)
            needed_mb += self._reading_mb(input)
            steps = math.ceil(_MEMORY_MARGIN * needed_mb / _MEMORY_STEP_MB)
            return steps * _MEMORY_STEP_MB * _retry_factor(attempt)

        return request

    def runtime(
        self,
        low_seconds: float,
        high_seconds: float,
    ) -> Callable[[Any, int], int]:
        """Return a function for a job's time in minutes, from the two measurements."""

        def request(wildcards: Any, attempt: int) -> int:
            seconds = self._interpolate(
                wildcards, low_seconds, high_seconds, _TIME_EXPONENT
            )
            minutes = _STARTUP_MINUTES + math.ceil(_TIME_MARGIN * seconds / 60)
            return minutes * _retry_factor(attempt)

        return request

    def _reading_mb(self, input_paths: Iterable[str]) -> float:
        """Return the memory for reading a job's source files, one at a time, in MB."""
        files = [Path(path) for path in input_paths if path in self.source_paths]
        most_bytes = max(map(reading_bytes, files), default=0)
        return most_bytes / 2**20

    def _interpolate(
        self,
        wildcards: Any,
        low: float,
        high: float,
        exponent: int,
    ) -> float:
        """Estimate a cost at a job's degree, as a constant plus a power of the degree.

        ``low`` and ``high`` are the costs at the two measured degrees. A fine output
        grid counts as a degree of as many rows, and no job costs less than ``low``.
        """
        settings = self.settings_of(wildcards)
        degree = max(settings.degree, settings.output_rows, _LOW_DEGREE)

        growth = (degree / _LOW_DEGREE) ** exponent - 1
        measured_growth = (_HIGH_DEGREE / _LOW_DEGREE) ** exponent - 1
        return low + (high - low) * (growth / measured_growth)


def _retry_factor(attempt: int) -> int:
    """Return the factor by which each retry asks for twice as much as the last try."""
    return 2 ** (attempt - 1)
