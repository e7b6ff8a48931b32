"""The time-variable coefficients of an ICGEM model.

Such a coefficient takes several rows, one for each *term* of its value at the time t:

    G(t) = gfct + trnd (t − t₀) + Σᵢ [acosᵢ cos(2π (t − t₀) / pᵢ)
                                      + asinᵢ sin(2π (t − t₀) / pᵢ)]

G stands for both C and S. The reference epoch t₀ and the periods pᵢ are in years. In
format 1.0 the row ``gfct`` gives t₀ for all the terms:

    gfct  n  m  C  S  [errors]  t₀
    trnd  n  m  C  S  [errors]
    acos  n  m  C  S  [errors]  p
    asin  n  m  C  S  [errors]  p

Format 2.0 is *piecewise*. Each row holds only for t₀ ≤ t < t₁, and counts from its own
t₀, so a coefficient has a set of rows for each interval:

    gfct  n  m  C  S  [errors]  t₀  t₁
    trnd  n  m  C  S  [errors]  t₀  t₁
    acos  n  m  C  S  [errors]  t₀  t₁  p
    asin  n  m  C  S  [errors]  t₀  t₁  p

Dates are written as yyyymmdd or yyyymmdd.hhmm. Older files say ``dot`` for ``trnd``.
"""

import calendar
import datetime
import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import takewhile

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation

KEYS = ("gfct", "trnd", "dot", "acos", "asin")
"""The first words of the rows that hold a term."""

_PERIODIC_KEYS = ("acos", "asin")

# Before its dates and its period, a row has the key, n, m, C and S. Then it has no
# errors, one pair of them, or both a calibrated and a formal pair.
_COUNTS_OF_LEADING_CELLS = (5, 7, 9)

# In years: half a minute. No model has a shorter period, and the phase would overflow
# as the period nears zero.
_SHORTEST_PERIOD = 1e-6

_STARTS_LIKE_NUMBER = re.compile(r"[-+.\d]|nan$", re.IGNORECASE)
_YEAR = re.compile(r"\d{4}(\.\d*)?", re.ASCII)
_DATE = re.compile(
    r"""
    (?P<year>\d{4}) -? (?P<month>\d\d) -? (?P<day>\d\d)
    (?:
        \. (?P<icgem_time>\d{0,4})          # hhmm, perhaps without its last zeros
      | [ T] (?P<iso_time>\d\d:\d\d) .*     # seconds and a time zone are ignored
    )?
    """,
    re.ASCII | re.VERBOSE,
)
_HOURS_PER_DAY = 24
_MINUTES_PER_DAY = 1440


@dataclass(frozen=True)
class Term:
    """One row of a time-variable coefficient.

    Attributes
    ----------
    key
        ``gfct``, ``trnd``, ``acos`` or ``asin``.
    line_number
        Where the row stands in its file, for messages.
    value
        C + iS, so that one sum serves both. A trend is per year.
    start, end
        t₀ and t₁ as decimal years, or None where the row has no such date.
    period
        p in years. It is 1 for the terms that have none.
    """

    key: str
    line_number: int
    value: complex
    start: float | None
    end: float | None
    period: float

    def holds_at(self, epoch: float) -> bool:
        """Tell whether a decimal year is in the term's interval, if it has one."""
        if self.start is None or self.end is None:
            return True
        return self.start <= epoch < self.end

    def contribution(self, years: float) -> complex:
        """Return what the term adds to C + iS, so many years after t₀."""
        if self.key == "gfct":
            return self.value
        if self.key == "trnd":
            return self.value * years
        phase = 2 * math.pi * years / self.period
        if self.key == "acos":
            return self.value * math.cos(phase)
        return self.value * math.sin(phase)


TermsByCoefficient = dict[tuple[float, float], list[Term]]
"""The terms of each time-variable coefficient, by its degree and order."""


def decimal_year(epoch: str | float | datetime.date) -> float:
    """Convert a date, ``yyyy-mm-dd``, ``yyyymmdd[.hhmm]`` or a year to a decimal year.

    >>> decimal_year("20050702.1200"), decimal_year(2010.25)
    (2005.5, 2010.25)
    """
    text = str(epoch).strip()
    if _YEAR.fullmatch(text):
        return float(text)

    problem = f"'{text[:40]}' is not a date (yyyy-mm-dd or yyyymmdd) or a year"
    parts = _DATE.fullmatch(text)
    if parts is None:
        raise InputError(problem)
    try:
        date = datetime.date(int(parts["year"]), int(parts["month"]), int(parts["day"]))
    except ValueError:
        raise InputError(problem) from None

    time = parts["icgem_time"] or parts["iso_time"] or ""
    hhmm = time.replace(":", "").ljust(4, "0")
    hours = int(hhmm[:2])
    minutes = int(hhmm[2:])

    whole_days = (date - datetime.date(date.year, 1, 1)).days
    days = whole_days + hours / _HOURS_PER_DAY + minutes / _MINUTES_PER_DAY
    days_in_year = 366 if calendar.isleap(date.year) else 365
    return date.year + days / days_in_year


def parse_term(cells: list[str], line_number: int, *, piecewise: bool) -> Term:
    """Read a term from the cells of its row. The first cell must be one of `KEYS`."""
    written_key = cells[0]
    key = "trnd" if written_key == "dot" else written_key

    # The dates and the period are counted from the end of the row, so drop any remark.
    cells = [written_key, *takewhile(_STARTS_LIKE_NUMBER.match, cells[1:])]

    if piecewise:
        date_count = 2
    elif key == "gfct":
        date_count = 1
    else:
        date_count = 0
    period_count = 1 if key in _PERIODIC_KEYS else 0
    first_date = len(cells) - date_count - period_count
    if first_date not in _COUNTS_OF_LEADING_CELLS:
        raise InputError(
            f"line {line_number}: a '{written_key}' row has the wrong number of "
            "columns for this format"
        )

    period = 1.0
    if key in _PERIODIC_KEYS:
        period = notation.finite(cells[-1], line_number)
    if period < _SHORTEST_PERIOD:
        raise InputError(f"line {line_number}: the period must be positive")

    try:
        start = decimal_year(cells[first_date]) if date_count >= 1 else None
        end = decimal_year(cells[first_date + 1]) if date_count == 2 else None
    except InputError as error:
        raise InputError(f"line {line_number}: {error}") from None

    cosine = notation.finite(cells[3], line_number)
    sine = notation.finite(cells[4], line_number)
    return Term(key, line_number, complex(cosine, sine), start, end, period)


def evaluate(terms: list[Term], epoch: float | None) -> complex:
    """Return C + iS at a decimal year, from all the terms of one coefficient.

    Without an epoch it is the value of ``gfct`` alone, from the latest interval.
    """
    _require_distinct(terms)
    first = terms[0]
    references = [term for term in terms if term.key == "gfct"]
    if not references:
        raise InputError(
            f"line {first.line_number}: a '{first.key}' row has no 'gfct' row to give "
            "its epoch"
        )
    if epoch is None:
        latest = max(references, key=lambda term: term.start or 0)
        return latest.value

    references = [term for term in references if term.holds_at(epoch)]
    if len(references) != 1:
        raise InputError(
            f"line {first.line_number}: {len(references)} intervals hold the epoch "
            f"{epoch:.3f}; one must"
        )

    # A term without a date of its own counts from that of the row "gfct".
    reference_epoch = references[0].start or 0
    total = 0j
    for term in terms:
        if term.holds_at(epoch):
            start = term.start or reference_epoch
            total += term.contribution(epoch - start)
    return total


def _require_distinct(terms: list[Term]) -> None:
    """Refuse two terms of a coefficient that have the same key, interval and period."""
    seen = set()
    for term in terms:
        interval_start = term.start if term.end else None
        identity = (term.key, interval_start, term.period)
        if identity in seen:
            raise InputError(
                f"line {term.line_number} repeats an earlier '{term.key}' row"
            )
        seen.add(identity)


def require_same_terms(coefficients: TermsByCoefficient) -> None:
    """Refuse a coefficient that lacks a term which another of its degree has.

    A lost row would otherwise pass for a term of zero. This check suits only format
    1.0, because the intervals of a piecewise model may differ in their terms.
    """
    kinds_by_coefficient = {}
    kinds_by_degree: dict[float, set[tuple[str, float]]] = defaultdict(set)
    for (degree, order), terms in coefficients.items():
        kinds = {(term.key, term.period) for term in terms}
        kinds_by_coefficient[degree, order] = kinds
        kinds_by_degree[degree] |= kinds

    for (degree, order), kinds in kinds_by_coefficient.items():
        missing = kinds_by_degree[degree] - kinds
        if missing:
            key, _ = min(missing)
            raise InputError(
                f"is incomplete: degree {degree:.0f}, order {order:.0f} lacks a "
                f"'{key}' row"
            )


def latest_reference_epoch(coefficients: TermsByCoefficient) -> float | None:
    """Return the latest t₀ of any row ``gfct``, or None if the model is static."""
    epochs: list[float] = []
    for terms in coefficients.values():
        epochs += [term.start for term in terms if term.key == "gfct" and term.start]
    return max(epochs, default=None)
