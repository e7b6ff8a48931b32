"""Tell what kind of data a file holds, from its content."""

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers import coefficients, crust, icgem, netcdf, streams, text
from isostasy.files.readers.streams import PathLike


def kind(path: PathLike, member: str | None = None) -> str:
    """``crust``, ``coefficients``, ``grid`` or ``points``. Points may yet form a grid."""
    if member is None and crust.find_files(path):
        return "crust"
    with streams.open_binary(path, member) as stream:
        binary = streams.binary_format(streams.head(stream))
        if binary == "netcdf":
            with netcdf.opened(stream) as data:
                return "coefficients" if "coeffs" in data else "grid"
        if binary:
            return "points" if binary.startswith("xls") else "coefficients"
        if header := icgem.read_header(streams.lines(stream)):
            return "grid" if header.is_grid else "coefficients"
        stream.seek(0)
        try:
            table = text.NumberTable(streams.lines(stream))
            table.take_header_row()
            rows = table.peek()
        except InputError:
            return "points"
    if coefficients.named_columns(table.preamble):
        return "coefficients"
    if any(map(text.axis_of, table.preamble[-1] if table.preamble else [])) or not len(rows):
        return "points"
    n, m = rows.T
    indexed = np.mean((n % 1 == 0) & (m % 1 == 0) & (np.abs(m) <= n)) > 0.98
    return "coefficients" if indexed and n.min() <= 2 else "points"
