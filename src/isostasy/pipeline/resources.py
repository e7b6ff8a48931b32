"""Threads, memory and run time of each rule, as they grow with degree."""

import math

# Peak memory (MB) and time on one core (s) at degrees 180 and 720, from the last line of each job's log.
_MEASURED = {"default": ((300, 3), (600, 10))}
_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 4


def threads(degree: int) -> int:
    """Threads for a rule that is dominated by transforms. Below degree 360 more than one does not pay."""
    return min(max(degree // 180, 1), 8)


def _scaled(rule: str, degree: int, index: int, exponent: int) -> float:
    low, high = (point[index] for point in _MEASURED.get(rule, _MEASURED["default"]))
    return low + max(high - low, 0) * max((degree / 180) ** exponent - 1, 0) / (4**exponent - 1)


def memory_mb(rule: str, degree: int) -> int:
    """Memory to ask for. Grids grow with the square of the degree."""
    return 100 * math.ceil(_MEMORY_MARGIN * _scaled(rule, degree, 0, 2) / 100)


def runtime_minutes(rule: str, degree: int) -> int:
    """Run time to ask for. Transforms grow with the cube of the degree."""
    return 2 + math.ceil(_TIME_MARGIN * _scaled(rule, degree, 1, 3) / 60)
