"""The ICGEM formats: the header of .gfc and .gdf files, and the rows of .gfc 1.0 and 2.0."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.coefficients.coefficient_table import (
    CoefficientTable,
    Collector,
)
from isostasy.files.readers.parsing import delimited, icgem_header, notation

_TIME_KEYS = ("gfct", "trnd", "dot", "acos", "asin")


def decimal_year(epoch: str | float | datetime.date) -> float:
    """A date, ``yyyy-mm-dd``, ``yyyymmdd[.hhmm]`` or a year, as a year with a fraction.

    >>> decimal_year("20050702.1200"), decimal_year(2010.25)
    (2005.5, 2010.25)
    """
    token = str(epoch).strip()
    if re.fullmatch(r"\d{4}(\.\d*)?", token, re.ASCII):
        return float(token)
    match = re.fullmatch(
        r"(\d{4})-?(\d\d)-?(\d\d)(?:\.(\d{0,4})|[ T](\d\d:\d\d).*)?", token, re.ASCII
    )
    try:
        if match is None:
            raise ValueError
        year, month, day = map(int, match.group(1, 2, 3))
        clock = (match[4] or match[5] or "").replace(":", "").ljust(4, "0")
        start = datetime.date(year, 1, 1)
        days = (
            (datetime.date(year, month, day) - start).days
            + int(clock[:2]) / 24
            + int(clock[2:]) / 1440
        )
        return year + days / ((datetime.date(year, 12, 31) - start).days + 1)
    except ValueError:
        raise InputError(
            f"'{token[:40]}' is not a date (yyyy-mm-dd or yyyymmdd) or a year"
        ) from None


@dataclass(frozen=True)
class _Term:
    """One row of a time-variable coefficient."""

    key: str
    line: int
    value: complex
    start: float | None
    end: float | None
    period: float


def _term(cells: list[str], line: int, piecewise: bool) -> _Term:
    key = "trnd" if cells[0] == "dot" else cells[0]
    cells = [
        cells[0],
        *takewhile(re.compile(r"[-+.\d]|nan$", re.IGNORECASE).match, cells[1:]),
    ]  # without a remark
    periodic = key in ("acos", "asin")
    times = 2 if piecewise else int(key == "gfct")
    if len(cells) - times - periodic not in (5, 7, 9):
        raise InputError(
            f"line {line}: a '{cells[0]}' row has the wrong number of columns for this format"
        )
    period = notation.finite(cells.pop(), line) if periodic else 1.0
    if period < 1e-6:
        raise InputError(f"line {line}: the period must be positive")
    try:
        start, end = [
            *(decimal_year(cell) for cell in cells[len(cells) - times :]),
            None,
            None,
        ][:2]
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    return _Term(
        key,
        line,
        complex(notation.finite(cells[3], line), notation.finite(cells[4], line)),
        start,
        end,
        period,
    )


def _at_epoch(terms: list[_Term], epoch: float | None) -> complex:
    """One coefficient. Without an epoch: its reference value, in its latest interval."""
    seen = set()
    for term in terms:
        if (
            identity := (term.key, term.start if term.end else None, term.period)
        ) in seen:
            raise InputError(f"line {term.line} repeats an earlier '{term.key}' row")
        seen.add(identity)
    bases = [term for term in terms if term.key == "gfct"]
    if not bases:
        raise InputError(
            f"line {terms[0].line}: a '{terms[0].key}' row has no 'gfct' row to give its epoch"
        )
    if epoch is None:
        return max(bases, key=lambda term: term.start or 0).value
    valid = [
        t for t in terms if t.start is None or t.end is None or t.start <= epoch < t.end
    ]
    bases = [term for term in valid if term.key == "gfct"]
    if len(bases) != 1:
        raise InputError(
            f"line {terms[0].line}: {len(bases)} intervals hold the epoch {epoch:.3f}; one must"
        )
    total = 0j
    for term in valid:
        years = epoch - (term.start or bases[0].start or 0)
        phase = 2 * math.pi * years / term.period
        total += (
            term.value
            * {
                "gfct": 1,
                "trnd": years,
                "acos": math.cos(phase),
                "asin": math.sin(phase),
            }[term.key]
        )
    return total


def _require_same_terms(variable: dict[tuple[float, float], list[_Term]]) -> None:
    """Within a degree, the time-variable coefficients of a whole file all have the same terms."""
    kinds = {
        index: {(term.key, term.period) for term in terms}
        for index, terms in variable.items()
    }
    usual: dict[float, set[tuple[str, float]]] = defaultdict(set)
    for (n, _), own in kinds.items():
        usual[n] |= own
    for (n, m), own in kinds.items():
        if missing := usual[n] - own:
            raise InputError(
                f"is incomplete: degree {n:.0f}, order {m:.0f} lacks a '{min(missing)[0]}' row"
            )


def declared_degree(header: icgem_header.Header) -> int | None:
    """The header's ``max_degree``."""
    degree = header.number("max_degree")
    if degree is not None and not 0 <= degree <= MAX_DEGREE:
        raise InputError(f"max_degree is {degree:g}; the limit is {MAX_DEGREE}")
    return None if degree is None else int(degree)


def read_rows(
    lines: Iterator[str],
    header: icgem_header.Header,
    lmax: int | None,
    epoch: float | None,
) -> CoefficientTable:
    """The coefficients below a .gfc header. Rows above ``lmax`` are checked for completeness and dropped."""
    degree = declared_degree(header)
    collector, piecewise = Collector(lmax), header.get("format").lower() == "icgem2.0"
    variable: dict[tuple[float, float], list[_Term]] = defaultdict(list)
    rows: list[tuple[float, ...]] = []
    recent: list[str] = []

    def flush() -> None:
        if rows:
            block = np.array(rows)
            collector.add(block[:, 0], block[:, 1:])
            rows.clear()

    for line, content in enumerate(lines, header.length + 1):
        cells = content.split()
        if not cells or cells[0].startswith(delimited.COMMENTS):
            continue
        cells[0] = cells[0].lower()
        if len(cells) < 5 or (cells[0] != "gfc" and cells[0] not in _TIME_KEYS):
            raise InputError(
                f"line {line} is not a whole coefficient row: '{content.strip()[:60]}'"
            )
        try:
            n, m = float(int(cells[1])), float(int(cells[2]))
        except (ValueError, OverflowError):
            raise InputError(
                f"line {line}: the degree and order must be whole numbers"
            ) from None
        if cells[0] != "gfc":
            variable[n, m].append(_term(cells, line, piecewise))
            continue
        if content[-1] != "\n" and len(cells) == 5 and recent:
            if len(recent[-1].split()) > 5:
                raise InputError(
                    f"line {line} is shorter than the rows before it; the file was cut short"
                )
            delimited.require_whole_last_line(recent, content, line)
        recent = [*recent[-4:], content]
        if lmax is None or n <= lmax:
            rows.append(
                (
                    line,
                    n,
                    m,
                    notation.finite(cells[3], line),
                    notation.finite(cells[4], line),
                )
            )
        else:
            rows.append((line, n, m, 0.0, 0.0))
        if len(rows) >= 20_000:
            flush()
    if epoch is not None and not piecewise:
        _require_same_terms(variable)
    for (n, m), terms in variable.items():
        value = _at_epoch(terms, epoch)
        rows.append((terms[0].line, n, m, value.real, value.imag))
    flush()
    table = collector.finish(degree)
    starts = [
        term.start
        for terms in variable.values()
        for term in terms
        if term.key == "gfct" and term.start
    ]
    stated = {
        "gm": header.number("gravity_constant"),
        "radius": header.number("radius"),
        "normalisation": header.get("norm") or None,
        "tide_system": header.get("tide_system").lower().replace("-", "_") or None,
        "name": header.get("modelname") or None,
        "epoch": (epoch or max(starts)) if starts else None,
    }
    table.stated = {key: value for key, value in stated.items() if value is not None}
    return table
