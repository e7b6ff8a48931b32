"""Tell what kind of data a file holds, from its content."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.coefficients import coefficient_table
from isostasy.files.readers.grids import crust
from isostasy.files.readers.parsing import (
    formats,
    netcdf,
    number_table,
    streams,
)
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels import names


def kind(path: PathLike, member: str | None = None) -> str:
    """``crust``, ``coefficients``, ``grid`` or ``points``. Points may yet form a grid."""
    if member is None and crust.find_files(path):
        return "crust"
    with streams.open_binary(path, member) as stream:
        found = formats.identify(stream)
        if not found.holds:
            raise InputError(f"is {found.name}")
        if found.key == "netcdf":
            with netcdf.opened(stream) as data:
                return "coefficients" if "coeffs" in data else "grid"
        if found.key != "table":
            return found.holds[0].replace("picks", "points")
        if coefficient_table.has_complex_rows(stream):
            return "coefficients"
        try:
            table = number_table.NumberTable(streams.lines(stream))
            table.take_header_row()
            rows = table.peek()
        except InputError:
            return "points"
    if coefficient_table.named_columns(table.preamble):
        return "coefficients"
    if any(map(names.axis_of, table.preamble[-1] if table.preamble else [])) or not len(
        rows
    ):
        return "points"
    n, m = rows.T
    indexed = np.mean((n % 1 == 0) & (m % 1 == 0) & (np.abs(m) <= n)) > 0.98
    return "coefficients" if indexed and n.min() <= 2 else "points"


@contextmanager
def not_coefficients(path: PathLike, member: str | None, wanted: str) -> Iterator[None]:
    """If reading fails on a table of coefficients, say what it is, in place of advice on its columns."""
    try:
        yield
    except InputError:
        if (
            kind(path, member) == "coefficients"
            and formats.of_file(path, member) == formats.TABLE
        ):
            raise InputError(
                f"{path}: holds rows of spherical harmonic coefficients, not {wanted}"
            ) from None
        raise
