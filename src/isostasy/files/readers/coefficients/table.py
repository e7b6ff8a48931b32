"""Coefficients as a file holds them, and the check that none is lost or repeated."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.coefficients.normalisation import standard_name, to_4pi
from isostasy.numerics.harmonics import Array

LARGEST_POTENTIAL_COEFFICIENT = 0.1
"""A size that no coefficient of a planet's potential reaches, above degree 0.

The Earth's largest is 0.0005, and even Saturn's is 0.007.
"""

# Many gravity models leave out degree 0, which is 1, and degree 1, which is 0.
_FIRST_REQUIRED_DEGREE = 2

# EGM2008 and its successors go on to degree 2190 without further orders.
_LAST_REQUIRED_ORDER = 2159


@dataclass
class CoefficientTable:
    """The coefficients of a file, and what the file says about them.

    Attributes
    ----------
    coefficients
        C and S in the file's own normalisation, with the shape (2, lmax+1, lmax+1).
        The indices are cosine or sine, degree, and order.
    file_degree
        The highest degree in the file, which may exceed the lmax that was kept.
    first_degree
        The degree from which the file is complete: 0, 1 or 2.
    stated
        Those of these facts that the file gives: ``gm`` in m³/s², ``radius`` in m,
        ``normalisation``, ``tide_system``, the model's ``name``, the ``units`` of the
        coefficients, and for a time-variable model their ``epoch`` as a decimal year.
        An ICGEM header may add the ``body`` in lower case, and the ``product`` if that
        is not gravity.
    """

    coefficients: Array
    file_degree: int
    first_degree: int = 0
    stated: dict[str, Any] = field(default_factory=dict)

    def in_4pi(self, given: str | None) -> Array:
        """Return the 4π-normalised coefficients.

        ``given`` is the normalisation that the user names, and may not contradict the
        file's. If neither names one, the coefficients count as 4π-normalised already.
        """
        stated = self.stated.get("normalisation")
        if stated and given and standard_name(stated) != standard_name(given):
            raise InputError(
                f"states the normalisation '{stated}', but '{given}' was given; "
                "remove 'normalisation'"
            )
        return to_4pi(self.coefficients, stated or given or "4pi")


class Collector:
    """A table that is filled with rows of n, m, C, S, in any order.

    Only the values up to ``lmax`` are kept. But every row is counted, so that a file
    with a lost or repeated row is refused whichever degrees are wanted from it.
    """

    def __init__(self, lmax: int | None) -> None:
        """Start with no rows. The arrays grow as higher degrees arrive."""
        self._lmax = MAX_DEGREE if lmax is None else lmax
        self._highest_degree = -1
        self._seen = np.zeros((0, 0), bool)  # by degree and order
        self._coefficients = np.zeros((2, 0, 0))

    def add(self, line_numbers: Array, rows: Array) -> None:
        """Check and keep one or more rows, whose first columns are n, m, C and S.

        ``line_numbers`` has one entry for each row, and serves only for messages.
        """
        _require_valid_rows(line_numbers, rows)
        degrees = rows[:, 0].astype(int)
        orders = rows[:, 1].astype(int)
        self._make_room(int(degrees.max()))

        # A row may repeat one of this block, or one of an earlier block.
        positions = degrees * len(self._seen) + orders
        _, first_occurrences = np.unique(positions, return_index=True)
        is_repeated = np.ones(len(rows), bool)
        is_repeated[first_occurrences] = False
        is_repeated |= self._seen[degrees, orders]
        _refuse_first(
            line_numbers, is_repeated, "repeats the degree and order of an earlier row"
        )
        self._seen[degrees, orders] = True

        kept = degrees <= self._lmax
        self._coefficients[:, degrees[kept], orders[kept]] = rows[kept, 2:4].T

    def finish(self, declared_degree: int | None = None) -> CoefficientTable:
        """Return the table, if it is complete from degree 2 to its highest degree.

        That must be the ``declared_degree``, where a header gives one.
        """
        self._require_declared_degree(declared_degree)
        for degree in range(_FIRST_REQUIRED_DEGREE, self._highest_degree + 1):
            last_order = min(degree, _LAST_REQUIRED_ORDER)
            is_present = self._seen[degree, : last_order + 1]
            if not is_present.all():
                raise InputError(
                    f"is incomplete: degree {degree}, order {is_present.argmin()} is "
                    "missing"
                )

        size = min(self._highest_degree, self._lmax) + 1
        coefficients = self._coefficients[:, :size, :size].copy()

        # The sine of order 0 vanishes, so whatever a file has there means nothing.
        coefficients[1, :, 0] = 0
        return CoefficientTable(
            coefficients, self._highest_degree, self._first_complete_degree()
        )

    def _make_room(self, degree: int) -> None:
        """Note that the file reaches a degree, and enlarge the arrays to hold it."""
        self._highest_degree = max(self._highest_degree, degree)
        if degree < len(self._seen):
            return

        # Growing by at least a half keeps the copies few.
        size = max(degree + 1, len(self._seen) * 3 // 2)
        size = min(size, MAX_DEGREE + 1)
        self._seen = _enlarged(self._seen, size)
        self._coefficients = _enlarged(self._coefficients, min(size, self._lmax + 1))

    def _require_declared_degree(self, declared_degree: int | None) -> None:
        """Refuse a file without rows, or whose rows end at another degree."""
        if self._highest_degree < 0:
            raise InputError("holds no coefficients")
        if declared_degree is None or declared_degree == self._highest_degree:
            return
        if declared_degree > self._highest_degree:
            problem = "is incomplete"
        else:
            problem = "contradicts its header"
        raise InputError(
            f"{problem}: the header says degree {declared_degree}, the rows reach "
            f"{self._highest_degree}"
        )

    def _first_complete_degree(self) -> int:
        """Return 2 if a row of degree 1 is missing, 1 if only degree 0 is, or 0."""
        if self._highest_degree >= 1 and not self._seen[1, :2].all():
            return 2
        if not self._seen[0, 0]:
            return 1
        return 0


def _require_valid_rows(line_numbers: Array, rows: Array) -> None:
    """Refuse a row that is not a degree, an order and two finite coefficients."""
    is_finite = np.asarray(np.isfinite(rows[:, :4]).all(axis=1))
    _refuse_first(line_numbers, ~is_finite, "holds NaN or an infinite value")

    degrees = rows[:, 0]
    orders = rows[:, 1]
    are_whole = (degrees == np.round(degrees)) & (orders == np.round(orders))
    are_in_range = (orders >= 0) & (orders <= degrees)
    _refuse_first(
        line_numbers,
        ~(are_whole & are_in_range),
        "does not start with a degree and an order, 0 ≤ m ≤ n",
    )
    _refuse_first(
        line_numbers, degrees > MAX_DEGREE, f"is past the limit of degree {MAX_DEGREE}"
    )


def _refuse_first(line_numbers: Array, is_bad: NDArray[np.bool_], problem: str) -> None:
    """Raise an InputError that names the first bad line, if there is one."""
    if is_bad.any():
        raise InputError(f"line {line_numbers[is_bad.argmax()]:.0f} {problem}")


def _enlarged(array: NDArray[Any], size: int) -> NDArray[Any]:
    """Return a copy whose last two axes are padded with zeros to this size."""
    old_size = array.shape[-1]
    larger = np.zeros((*array.shape[:-2], size, size), array.dtype)
    larger[..., :old_size, :old_size] = array
    return larger
