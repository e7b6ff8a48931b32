"""A table of places at which to sample a grid."""

import io

import numpy as np
import pandas as pd

from isostasy.errors import InputError
from isostasy.files.readers.parsing import delimited, formats, notation, streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels import names
from isostasy.numerics.harmonics import Array


def read_points(path: PathLike) -> tuple[pd.DataFrame, Array, Array]:
    """The table as text, and its longitudes and latitudes. Without a header those are the first two columns."""
    with streams.open_binary(path) as stream:
        if formats.require(stream, "picks") != "table":
            raise InputError("is a spreadsheet; save the points as CSV")
        lines = [line for line in streams.lines(stream) if line.strip()]
        first = next(
            (i for i, line in enumerate(lines) if not line.startswith("#")), None
        )
        if first is None:
            raise InputError("has no points")
        delimiter = next((mark for mark in "\t;|," if mark in lines[first]), None)
        titles = [
            delimited.split(line.lstrip("# ").strip(), delimiter)
            for line in lines[: first + 1]
        ]
        header = next(
            (
                title
                for title in titles
                if {"lon", "lat"} <= set(map(names.axis_of, title))
            ),
            None,
        )
        body = "".join(
            line
            for line in lines[first + (header is titles[-1]) :]
            if not line.startswith("#")
        )
        try:
            table = pd.read_csv(
                io.StringIO(body),
                sep=delimiter or r"\s+",
                header=None,
                dtype=str,
                keep_default_na=False,
            )
            table.columns = header or [
                "lon",
                "lat",
                *(f"column_{i + 1}" for i in range(2, table.shape[1])),
            ]
        except ValueError as error:
            raise InputError(
                f"is not a table with a longitude and a latitude in each row ({error})"
            ) from None
        found = []
        for axis, letters in (("lon", "EW"), ("lat", "NS")):
            place = list(map(names.axis_of, table.columns)).index(axis)
            cells = table.iloc[:, place].tolist()
            values = [notation.coordinate(cell, letters) for cell in cells]
            if None in values:
                raise InputError(
                    f"'{cells[values.index(None)][:40]}' is no {axis}; name the columns lon and lat"
                )
            if any(
                names.words(name)[-1:] in (["min"], ["ns"], ["ew"], ["hemisphere"])
                for name in table.columns
            ):
                raise InputError(
                    "has minutes or hemispheres in columns of their own; give each position in one cell"
                )
            found.append(
                names.signed(np.array(values, float), table.columns[place], axis)
            )
        return table, found[0], found[1]
