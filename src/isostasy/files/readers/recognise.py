"""Tell what kind of data a file holds, from its content."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers import (
    coefficients,
    crust,
    formats,
    names,
    netcdf,
    streams,
    text,
)
from isostasy.files.readers.streams import PathLike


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
        if coefficients.has_complex_rows(stream):
            return "coefficients"
        try:
            table = text.NumberTable(streams.lines(stream))
            table.take_header_row()
            rows = table.peek()
        except InputError:
            return "points"
    if coefficients.named_columns(table.preamble):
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
