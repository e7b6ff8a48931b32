"""Read a table of coefficients, from plain text or from one of the other formats.

A text table has one of two layouts. Errors may follow in further columns:

    n  m  C  S     the usual one. A line of names may give the columns another order
    n  m  value    pyshtools' "dov". A negative m marks the S of order −m

Titles and a row of constants may stand above it. `constants_row` interprets the latter.
"""

import re

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.coefficients import binary, constants_row, icgem
from isostasy.files.readers.coefficients.table import (
    LARGEST_POTENTIAL_COEFFICIENT,
    CoefficientTable,
    Collector,
)
from isostasy.files.readers.parsing import formats, icgem_header, number_table, streams
from isostasy.labels.names import words
from isostasy.numerics.harmonics import Array

# The usual names of the columns n, m, C and S.
_COLUMN_NAMES = (
    ("n", "l", "degree"),
    ("m", "order"),
    ("c", "cnm", "clm", "cos"),
    ("s", "snm", "slm", "sin"),
)

_COMPLEX_ROW = re.compile(
    rb"""
    ^ [ ]* \d+ [, \t]+ \d+ [, \t]+      # the degree and the order
    \(? [\d.eE+-]+ \d [ij] \b           # a number such as (1.5-0.2j) or 1.5-0.2i
    """,
    re.MULTILINE | re.VERBOSE,
)

# So many bytes reach past the titles of a table, into its first rows.
_SAMPLE_BYTES = 4096


def read_table(
    stream: streams.Content, lmax: int | None, variable: str | None = None
) -> CoefficientTable:
    """Read the coefficients of relief or of another field, up to ``lmax``.

    A file that says it is a gravity model is refused. ``variable`` names the array to
    read, in a .mat file that has several.
    """
    kind = formats.require(stream, "coefficients")
    if kind == "gfc":
        return _read_icgem_topography(stream, lmax)
    table = read_general_format(stream, kind, lmax, variable)

    # The file of a shape may state GM too, but its coefficients are far larger.
    if "gm" in table.stated and "units" not in table.stated:
        largest = np.abs(table.coefficients[:, 1:]).max(initial=0)
        if largest < LARGEST_POTENTIAL_COEFFICIENT:
            raise InputError(
                "states a GM, and has the small coefficients of a potential, so it "
                "holds gravity and no other field"
            )
    return table


def read_general_format(
    stream: streams.Content, kind: str, lmax: int | None, variable: str | None = None
) -> CoefficientTable:
    """Read one of the formats that can hold any field, be it gravity or relief.

    ``kind`` is the key that `formats` gives to the stream. The formats that hold only
    gravity are refused.
    """
    if kind == "table":
        return _read_text(stream, lmax)
    if kind == "bshc":
        return binary.read_bshc(stream, lmax)
    if kind == "netcdf":
        return binary.read_pyshtools_netcdf(stream, lmax)
    if kind in ("mat", "npy"):
        return binary.read_array_file(stream, kind, lmax, variable)
    format_name = formats.identify(stream).name
    raise InputError(f"is {format_name}, which holds gravity and no other field")


def require_degree(table: CoefficientTable, lmax: int | None) -> None:
    """Refuse a table that stops below ``lmax``, so that none is padded with zeros."""
    if lmax is not None and lmax > table.file_degree:
        raise InputError(
            f"stops at degree {table.file_degree}, below the degree {lmax} asked for"
        )


def has_complex_rows(stream: streams.Content) -> bool:
    """Tell whether a text has a row of a degree, an order and a complex number."""
    start = streams.head(stream, _SAMPLE_BYTES)
    return _COMPLEX_ROW.search(start) is not None


def named_columns(preamble: list[list[str]]) -> list[int] | None:
    """Return the indices of the columns n, m, C and S, if a header names all four.

    ``preamble`` holds the cells of each line above the numbers. Only the last counts.
    """
    if not preamble:
        return None
    names = ["".join(words(cell)) for cell in preamble[-1]]

    # ICGEM's line of names starts with "key", and the rows of a table that was cut from
    # such a file have lost that column.
    if names[:1] == ["key"]:
        names = names[1:]

    indices = []
    for usual_names in _COLUMN_NAMES:
        matches = [index for index, name in enumerate(names) if name in usual_names]
        if not matches:
            return None
        indices.append(matches[0])
    return indices


def _read_icgem_topography(
    stream: streams.Content, lmax: int | None
) -> CoefficientTable:
    """Read a .gfc file, if its header says that it holds topography."""
    lines = streams.lines(stream)
    header = icgem_header.read_header(lines)
    product = icgem.other_product(header) or "gravity"
    if "topo" not in product.lower():
        raise InputError(f"is an ICGEM model, which holds {product} and no other field")
    return icgem.read_rows(lines, header, lmax, epoch=None)


def _read_text(stream: streams.Content, lmax: int | None) -> CoefficientTable:
    """Read a text table in either layout, with any constants above it."""
    if has_complex_rows(stream):
        raise InputError(binary.COMPLEX_REFUSAL)
    text = number_table.NumberTable(streams.lines(stream))
    first_row = text.take_header_row()
    collector, sine_collector = _collect_rows(text, lmax)

    # The constants are in the first row of numbers, or else among the titles.
    stated = constants_row.interpret(first_row or text.pair_above())
    if first_row and not stated:
        raise InputError(
            "its first row of numbers is neither a coefficient nor a radius and GM"
        )
    declared_degree = stated.pop("degree", None)
    table = collector.finish(declared_degree)
    table.stated = stated

    if "radius" in stated:
        c00 = table.coefficients[0, 0, 0]
        unit = constants_row.unit_of_shape(c00, stated["radius"])
        if unit:
            table.stated["units"] = unit

    if sine_collector is not None:
        sine_table = sine_collector.finish(table.file_degree)
        table.coefficients[1, :, 1:] = sine_table.coefficients[0, :, 1:]
    return table


def _collect_rows(
    text: number_table.NumberTable, lmax: int | None
) -> tuple[Collector, Collector | None]:
    """Gather all the rows of a text table.

    In the usual layout the first collector gets C and S, and the second is None. In the
    layout "dov" the first gets only C, and the second gets S in the place of C.
    """
    columns = named_columns(text.preamble)
    collector = Collector(lmax)
    sine_collector = None

    for line_numbers, rows in text.blocks():
        first_line = f"line {line_numbers[0]:.0f}"
        column_count = rows.shape[1]
        if columns:
            if max(columns) >= column_count:
                raise InputError(
                    f"{first_line} has fewer columns than the header names"
                )
            collector.add(line_numbers, rows[:, columns])
            continue

        # The first negative order shows that the layout is "dov".
        if sine_collector is None and column_count >= 3 and (rows[:, 1] < 0).any():
            sine_collector = Collector(lmax)

        if sine_collector is not None:
            _add_dov_rows(line_numbers, rows, collector, sine_collector)
        elif column_count >= 4:
            collector.add(line_numbers, rows)
        else:
            raise InputError(
                f"{first_line} has {column_count} columns: expected n, m, C and S"
            )
    return collector, sine_collector


def _add_dov_rows(
    line_numbers: Array,
    rows: Array,
    cosine_collector: Collector,
    sine_collector: Collector,
) -> None:
    """Share rows of n, m and one value between two collectors, by the sign of m."""
    degrees, orders, values = rows[:, :3].T
    padded = np.column_stack([degrees, np.abs(orders), values, np.zeros(len(rows))])

    # An order of NaN goes with the cosines, where it is refused.
    is_cosine = ~(orders < 0)
    if is_cosine.any():
        cosine_collector.add(line_numbers[is_cosine], padded[is_cosine])

    # There is no sine of order 0, but a collector wants every order. So it gets the
    # cosine's row, whose value is not used.
    is_sine = orders <= 0
    if is_sine.any():
        sine_collector.add(line_numbers[is_sine], padded[is_sine])
