"""Threads, memory and run time of each rule, as they grow with degree and with the files that it reads."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isostasy.files.readers.footprint import reading_bytes
from isostasy.pipeline.settings import Settings

# Peak memory (MB) and time on one core (s) at degrees 180 and 720, rounded up from the last line of each job's
# log. Rules that read picks are sized for 100,000 of them.
_MEASURED = {
    "default": ((250, 3), (450, 10)),
    "crust1": ((150, 2), (150, 2)),
    "crust2": ((150, 2), (150, 2)),
    "relief": ((460, 2), (750, 4)),
    "potentials": ((200, 1), (750, 6)),
    "exact": ((200, 3), (650, 30)),
    "ablation_cases": ((250, 60), (400, 70)),
    "sjoberg": ((250, 5), (250, 5)),
    "rummel": ((300, 2), (800, 5)),
    "moritz": ((350, 2), (800, 8)),
    "tenzer": ((200, 1), (450, 15)),
    "figures": ((350, 8), (500, 13)),
    "combined": ((1500, 120), (2500, 600)),
    "forecast": ((1500, 120), (2500, 600)),
    "withheld": ((1500, 600), (2500, 1800)),
    "sweep_batch": ((250, 10), (650, 12)),
}
_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 4
_DOMINATED_BY_TRANSFORMS = (
    "relief",
    "relief_powers",
    "potentials",
    "mantle",
    "corrections",
    "vmm",
    "exact",
    "sweep_batch",
)


@dataclass(frozen=True)
class Request:
    """The functions of a rule's wildcards that Snakemake calls. ``settings`` gives those of the job."""

    rule: str
    settings: Callable[[Any], Settings]

    def threads(self, wildcards: Any) -> int:
        """Below degree 360 more than one does not pay."""
        return min(max(self.settings(wildcards).degree // 180, 1), 8) if self.rule in _DOMINATED_BY_TRANSFORMS else 1

    def mem_mb(self, wildcards: Any, input: Any) -> int:
        """Grids grow with the square of the degree. Users' files are read one at a time."""
        files = [Path(path) for name, path in input.items() if name.startswith("source:")]
        reading = max(map(reading_bytes, files), default=0) / 2**20
        return 100 * math.ceil(_MEMORY_MARGIN * (self._scaled(wildcards, 0, 2) + reading) / 100)

    def runtime(self, wildcards: Any) -> int:
        """In minutes. Transforms grow with the cube of the degree."""
        return 2 + math.ceil(_TIME_MARGIN * self._scaled(wildcards, 1, 3) / 60)

    def _scaled(self, wildcards: Any, index: int, exponent: int) -> float:
        low, high = (point[index] for point in _MEASURED.get(self.rule, _MEASURED["default"]))
        settings = self.settings(wildcards)
        growth = max((max(settings.degree, settings.output_rows) / 180) ** exponent - 1, 0) / (4**exponent - 1)
        return low + max(high - low, 0) * growth
