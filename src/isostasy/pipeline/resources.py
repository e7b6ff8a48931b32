"""Threads, memory and run time of each rule, as they grow with degree and with the files that it reads."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isostasy.files.readers.footprint import reading_bytes
from isostasy.pipeline.settings import Settings

# Peak memory (MB) and time on one core (s) at degrees 180 and 1800, rounded up from the last line of each job's
# log. Rules that read picks are sized for 100,000 of them, and scaled up from degree 720.
_MEASURED = {
    "default": ((250, 2), (1900, 10)),
    "crust1": ((150, 1), (150, 1)),
    "crust2": ((150, 1), (150, 1)),
    "relief": ((460, 2), (2800, 15)),
    "relief_powers": ((250, 1), (2500, 10)),
    "ellipsoid_powers": ((330, 1), (4300, 40)),
    "potentials": ((300, 1), (4300, 30)),
    "ellipsoid_potentials": ((420, 2), (4600, 120)),
    "mantle": ((300, 2), (2200, 5)),
    "synthesis": ((270, 1), (4100, 170)),
    "airy_depths": ((250, 1), (2400, 10)),
    "exact": ((230, 3), (5000, 100)),
    "ablation_cases": ((300, 30), (2000, 40)),
    "sjoberg": ((250, 4), (250, 4)),
    "rummel": ((360, 1), (4100, 10)),
    "rummel_period": ((370, 3), (370, 3)),
    "moritz": ((350, 2), (4000, 20)),
    "moritz_period": ((350, 2), (350, 2)),
    "tenzer": ((250, 1), (2400, 70)),
    "tenzer_period": ((280, 3), (280, 3)),
    "figures": ((350, 3), (1500, 5)),
    "explorer": ((250, 2), (3500, 30)),
    "report": ((320, 1), (1600, 5)),
    "combined": ((600, 25), (11500, 1600)),
    "forecast": ((600, 25), (11500, 1600)),
    "withheld": ((600, 70), (12500, 700)),
    "fused": ((300, 2), (4200, 20)),
    "sweep_batch": ((250, 10), (1500, 60)),
}
_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 4
_FIRST = ("gravity", "crust1", "crust2", "relief", "agreement", "mantle", "ellipsoid_potentials", "exact_fit", "exact")
_DOMINATED_BY_TRANSFORMS = (
    "relief",
    "relief_powers",
    "potentials",
    "ellipsoid_powers",
    "ellipsoid_potentials",
    "synthesis",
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

    @property
    def priority(self) -> int:
        """The jobs that the longest ones wait for go first, then the longest, so that all cores end together."""
        return 1000 if self.rule in _FIRST else _MEASURED.get(self.rule, _MEASURED["default"])[0][1]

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
        growth = max((max(settings.degree, settings.output_rows) / 180) ** exponent - 1, 0) / (10**exponent - 1)
        return low + max(high - low, 0) * growth
