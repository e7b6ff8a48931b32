"""The rows of ICGEM's .gfc files, in the formats 1.0 and 2.0.

Below the header, which `icgem_header` reads, each row starts with a key. A coefficient
that does not change with time takes one row:

    gfc  n  m  C  S  [errors]

One that does change takes several rows, with the keys ``gfct``, ``trnd``, ``acos`` and
``asin``. `time_variable` gives their layout and their equation. The rows may come in
any order, and a remark may follow each. The errors are not used.

The header's ``product_type`` says what the coefficients are. It is ``gravity_field``
in most files, and ``topography`` in those that hold heights.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.coefficients import time_variable
from isostasy.files.readers.coefficients.table import CoefficientTable, Collector
from isostasy.files.readers.parsing import delimited, icgem_header, notation
from isostasy.labels import units

_KEYS = ("gfc", *time_variable.KEYS)

# The product types that may be a gravity model. Programs vary ICGEM's "gravity_field".
_GRAVITY_PRODUCT = re.compile(r"grav|potential|geoid|stokes|unknown", re.IGNORECASE)

# The key, n, m, C and S.
_REQUIRED_CELLS = 5

# Rows are checked in blocks. One of this size is quick in NumPy, and takes a few MB.
_BLOCK_ROWS = 20_000

# So many rows are enough to show the format that the last row of a file should have.
_COMPARED_ROWS = 5

_Row = tuple[int, float, float, float, float]
"""The number of a line, and its n, m, C and S."""


def declared_degree(header: icgem_header.Header) -> int | None:
    """Return the header's ``max_degree``, if it has one."""
    degree = header.number("max_degree")
    if degree is None:
        return None
    if not 0 <= degree <= MAX_DEGREE:
        raise InputError(f"max_degree is {degree:g}; the limit is {MAX_DEGREE}")
    return int(degree)


def other_product(header: icgem_header.Header) -> str | None:
    """Return the header's ``product_type``, if it names anything but gravity."""
    product = header.get("product_type")
    if not product or _GRAVITY_PRODUCT.search(product):
        return None
    return product


def read_rows(
    lines: Iterator[str],
    header: icgem_header.Header,
    lmax: int | None,
    epoch: float | None,
) -> CoefficientTable:
    """Read the coefficients from the lines that follow a header.

    Rows above ``lmax`` are checked for completeness, and then dropped. Time-variable
    coefficients are evaluated at ``epoch``, a decimal year. If that is None, they keep
    their reference values.
    """
    file_degree = declared_degree(header)
    piecewise = header.get("format").lower() == "icgem2.0"

    collector = Collector(lmax)
    block: list[_Row] = []
    recent_lines: deque[str] = deque(maxlen=_COMPARED_ROWS)
    varying: time_variable.TermsByCoefficient = defaultdict(list)

    # This loop runs 2.4 million times for EGM2008, so a sound row makes few calls.
    for line_number, line in enumerate(lines, start=header.length + 1):
        cells = line.split()
        if not cells or cells[0].startswith(delimited.COMMENTS):
            continue

        # Every kind of row starts with its key, its degree and its order.
        key = cells[0].lower()
        if len(cells) < _REQUIRED_CELLS or key not in _KEYS:
            raise InputError(
                f"line {line_number} is not a whole coefficient row: "
                f"'{line.strip()[:60]}'"
            )
        try:
            degree = float(int(cells[1]))
            order = float(int(cells[2]))
        except (ValueError, OverflowError):
            raise InputError(
                f"line {line_number}: the degree and order must be whole numbers"
            ) from None

        # A time-variable coefficient must wait until all of its terms are known.
        if key != "gfc":
            term = time_variable.parse_term(
                [key, *cells[1:]], line_number, piecewise=piecewise
            )
            varying[degree, order].append(term)
            continue

        # If the file ends directly after S, then S may have lost digits.
        if line[-1] != "\n" and len(cells) == _REQUIRED_CELLS:
            _require_whole_last_row(list(recent_lines), line, line_number)
        recent_lines.append(line)

        # Parsing the numbers takes most of the time, so skip those that are not kept.
        if lmax is None or degree <= lmax:
            cosine = notation.finite(cells[3], line_number)
            sine = notation.finite(cells[4], line_number)
            block.append((line_number, degree, order, cosine, sine))
        else:
            block.append((line_number, degree, order, 0.0, 0.0))
        if len(block) >= _BLOCK_ROWS:
            _collect(block, collector)
            block = []

    # Reduce each time-variable coefficient to one row, like that of a static one.
    if epoch is not None and not piecewise:
        time_variable.require_same_terms(varying)
    for (degree, order), terms in varying.items():
        value = time_variable.evaluate(terms, epoch)
        block.append((terms[0].line_number, degree, order, value.real, value.imag))
    _collect(block, collector)

    table = collector.finish(file_degree)
    table.stated = _stated_in(header)
    reference_epoch = time_variable.latest_reference_epoch(varying)
    if reference_epoch is not None:
        table.stated["epoch"] = epoch or reference_epoch
    return table


def _collect(block: list[_Row], collector: Collector) -> None:
    """Hand a block of rows, which may be empty, to the collector."""
    if block:
        numbers = np.array(block)
        collector.add(line_numbers=numbers[:, 0], rows=numbers[:, 1:])


def _require_whole_last_row(
    earlier_lines: Sequence[str], line: str, line_number: int
) -> None:
    """Refuse a last row that has fewer cells or digits than the rows before it."""
    if not earlier_lines:
        return
    if len(earlier_lines[-1].split()) > _REQUIRED_CELLS:
        raise InputError(
            f"line {line_number} is shorter than the rows before it; the file was cut "
            "short"
        )
    delimited.require_whole_last_line(earlier_lines, line, line_number)


def _stated_in(header: icgem_header.Header) -> dict[str, Any]:
    """Return what a header says of its model, as `CoefficientTable.stated` holds it."""
    tide_system = header.get("tide_system").lower().replace("-", "_")
    stated = {
        "gm": header.number("gravity_constant"),
        "radius": header.number("radius"),
        "normalisation": header.get("norm"),
        "tide_system": tide_system,
        "name": header.get("modelname"),
        "body": header.get("body").lower(),
    }

    # Programs write GM into every header, but only a potential refers to it. Another
    # field has a unit instead.
    product = other_product(header)
    if product:
        del stated["gm"]
        stated["product"] = product
        if units.parse(header.get("unit")):
            stated["units"] = header.get("unit")
    return {key: value for key, value in stated.items() if value not in (None, "")}
