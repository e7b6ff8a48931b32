"""Tell what kind of data a file holds, from its content."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.coefficients import series
from isostasy.files.readers.grids import crust
from isostasy.files.readers.parsing import formats, netcdf, number_table, streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels import names

# A table of coefficients has a degree and an order in this share of its rows or more,
# which leaves room for a few damaged ones. It starts at this degree or below.
_LEAST_INDEXED_SHARE = 0.98
_HIGHEST_FIRST_DEGREE = 2


def kind(path: PathLike, member: str | None = None) -> str:
    """Return ``crust``, ``coefficients``, ``grid`` or ``points`` for a file.

    Points may yet form a grid. Raise an InputError for a format that is not read.
    """
    if member is None and crust.find_files(path):
        return "crust"

    with streams.open_binary(path, member) as stream:
        file_format = formats.identify(stream)
        if not file_format.holds:
            raise InputError(f"is {file_format.name}")
        if file_format.key == "netcdf":
            with netcdf.opened(stream) as data:
                return "coefficients" if "coeffs" in data else "grid"
        if file_format == formats.TABLE:
            return "coefficients" if _is_table_of_coefficients(stream) else "points"
        content = file_format.holds[0]
        return "points" if content == "picks" else content


def _is_table_of_coefficients(stream: streams.Content) -> bool:
    """Return whether the rows of a text table start with a degree and an order."""
    if series.has_complex_rows(stream):
        return True
    try:
        table = number_table.NumberTable(streams.lines(stream))
        table.take_header_row()
        first_columns = table.peek()
    except InputError:
        return False

    # The names of the columns settle it, if there are any.
    if series.named_columns(table.preamble):
        return True
    header = table.preamble[-1] if table.preamble else []
    if any(map(names.axis_of, header)) or not len(first_columns):
        return False

    degree, order = first_columns.T
    is_indexed = (degree % 1 == 0) & (order % 1 == 0) & (np.abs(order) <= degree)
    starts_low = degree.min() <= _HIGHEST_FIRST_DEGREE
    return bool(is_indexed.mean() > _LEAST_INDEXED_SHARE and starts_low)


@contextmanager
def explaining_coefficients(
    path: PathLike, member: str | None, wanted: str
) -> Iterator[None]:
    """If reading fails on a table of coefficients, say that it is one.

    That takes the place of advice on its columns. ``wanted`` is what was to be read.
    """
    try:
        yield
    except InputError:
        holds_coefficients = kind(path, member) == "coefficients"
        if holds_coefficients and formats.of_file(path, member) == formats.TABLE:
            raise InputError(
                f"{path}: holds rows of spherical harmonic coefficients, not {wanted}"
            ) from None
        raise
