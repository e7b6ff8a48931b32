"""Seismic Moho picks from CSV, TSV, white-space and xlsx tables."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from functools import cache
from itertools import takewhile
from statistics import mode

import numpy as np
import pandas as pd

from isostasy.errors import InputError
from isostasy.files import datasets
from isostasy.files.readers import recognise
from isostasy.files.readers.parsing import notation, streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.files.readers.tables.pick_columns import REQUIRED
from isostasy.files.readers.tables.pick_layout import Columns, Layout, find_layout
from isostasy.files.readers.tables.rows import read_rows
from isostasy.labels import names
from isostasy.labels.units import metres
from isostasy.numerics import arguments
from isostasy.numerics.units import KM

DEPTH_RANGE_KM = (1.0, 120.0)
_THINNEST_KM, _DEEPEST_SEA_KM = 3.0, 11.0
_BLANKS = ("", "-", "--", "NA", "N/A", "n/a", "NULL", "?")


def read_picks(
    path: PathLike,
    *,
    columns: Columns | None = None,
    units: str | None = None,
    positive: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """Read Moho picks, with depths from the file's own datum.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, white-space or xlsx table; compressed or not. Or the name of a data set, such as ``alaska``.
    columns : dict, optional
        The name or position (from 1) of ``lon``, ``lat``, ``depth``, ``sigma`` and ``year``, where the
        header does not use a usual name. A year may stand in a citation. Also ``lon_min``, ``lon_sec``,
        ``lon_hemisphere`` and the same for ``lat``.
    units : str, optional
        Unit of the depths, where the header does not state it; km by default.
    positive : str, optional
        ``up`` where the Moho is given as a negative height.
    sheet : str, optional
        The worksheet, where several hold data.
    member : str, optional
        The file to read, in an archive that holds several.

    Returns
    -------
    pandas.DataFrame
        ``lon`` (-180 to 180) and ``lat`` in degrees, ``depth_km``, ``sigma_km`` (NaN where not given), the ``line`` of
        each pick, and its ``year`` if the file has one. ``attrs["skipped"]`` lists the lines and causes of the rows
        that cannot be used, which also raise a warning. For a named data set, ``attrs["datum"]`` says where its depths
        count from.

    Raises
    ------
    InputError
        If the file is missing, its columns are in doubt, or most of its rows cannot be used.

    Examples
    --------
    >>> import isostasy
    >>> picks = isostasy.read_picks("alaska")
    >>> picks.attrs["datum"], round(picks["depth_km"].median())
    ('surface', 36)
    """
    arguments.require_paths(path=path)
    arguments.require(
        Mapping | None, "a dict of columns by their roles", columns=columns
    )
    arguments.require(str | None, "text", units=units, member=member)

    path, known = datasets.find(path)
    columns = known.get("columns") if columns is None else columns
    with (
        recognise.not_coefficients(path, member, "picks"),
        streams.open_binary(path, member) as stream,
    ):
        if positive not in (None, "up", "down"):
            raise InputError(f"'positive' is {positive!r}: expected up or down")
        rows, spaced = read_rows(stream, sheet)
        layout = find_layout(rows, columns or {}, spaced)
        _to_km(
            layout.units["depth"], units
        )  # so that a unit that is unknown or contradicted stops here
        _require_one_sign(layout)
        shape, sign = _Shape(layout, spaced), -1 if positive == "up" else 1
        picks, skipped = [], []
        for row in layout.body:
            line, cells = row
            try:
                if row.is_comment:
                    raise InputError("starts with a comment mark")
                shape.require_aligned(cells)
                lon, lat = (_position(cells, layout, axis) for axis in ("lon", "lat"))
                lon = lon if -180 <= lon < 180 else (lon + 180) % 360 - 180
                picks.append(
                    (
                        lon,
                        lat,
                        *_depth(cells, layout, units, sign),
                        line,
                        _year(_cell(cells, layout, "year")),
                    )
                )
            except InputError as error:
                skipped.append((line, str(error)))
        table = pd.DataFrame(
            picks, columns=["lon", "lat", "depth_km", "sigma_km", "line", "year"]
        )
        table = table if "year" in layout.index else table.drop(columns="year")
        if len(table) < max(
            len(skipped) - sum(row.is_comment for row in layout.body), 1
        ):
            raise InputError(
                f"only {len(table)} of {len(table) + len(skipped)} rows are usable; check 'columns' and 'units'. "
                + describe_skipped(skipped)
            )
        if "depth" not in (columns or {}):
            _require_moho(layout, table["depth_km"].max())
    if skipped:
        warnings.warn(
            f"{path}: skipped {len(skipped)} rows. {describe_skipped(skipped)}",
            stacklevel=2,
        )
    found = {role: layout.name(role) or i + 1 for role, i in layout.index.items()}
    table.attrs = {"skipped": skipped, "columns": found} | (
        {"datum": known["datum"]} if known.get("datum") else {}
    )
    return table


def _require_moho(layout: Layout, deepest_km: float) -> None:
    """Refuse a column that was not named by the user, and whose values could be those of something else."""
    if deepest_km < _THINNEST_KM:
        raise InputError(
            f"no depth in column {layout.index['depth'] + 1} reaches {_THINNEST_KM:g} km, so it may hold Vp/Vs or "
            "the depth of the water; name the Moho's column in 'columns'"
        )
    name = layout.name("depth")
    if deepest_km > _DEEPEST_SEA_KM or not set(
        names.words(name)
    ) - names.LENGTHS.keys() <= {"depth", "z"}:
        return
    unused = [
        other for i, other in enumerate(layout.names) if i not in layout.index.values()
    ]
    if name and (lengths := [other for other in unused if names.length_in(other)]):
        raise InputError(
            f"'{name}' reaches only {deepest_km:.3g} km, and may be the depth of the sea floor; name the Moho's "
            f"column in 'columns', such as {{depth: {lengths[0]}}}"
        )


def describe_skipped(skipped: list[tuple[int, str]], most: int = 5) -> str:
    """The first few skipped rows as a sentence."""
    shown = "; ".join(f"line {line}: {cause}" for line, cause in skipped[:most])
    return shown + (f"; and {len(skipped) - most} more" if len(skipped) > most else "")


class _Shape:
    """How most rows look: how long they are, and how many numbers follow the last column that is required."""

    def __init__(self, layout: Layout, spaced: bool) -> None:
        self._last, self._named, self._spaced = (
            max(layout.index[role] for role in REQUIRED),
            len(layout.names),
            spaced,
        )
        data = [row.cells for row in layout.body if row.is_data]
        widths = Counter(map(len, data))
        self._width, self._run = (
            widths.most_common(1)[0][0],
            mode(map(self._numbers_after, data)),
        )
        self._ragged = widths[self._width] < 0.9 * len(data)

    def _numbers_after(self, cells: list[str]) -> int:
        return sum(
            1
            for _ in takewhile(
                lambda cell: notation.is_number(cell) or cell in _BLANKS,
                cells[self._last + 1 :],
            )
        )

    def require_aligned(self, cells: list[str]) -> None:
        """Refuse a row whose cells may not be in their columns.

        A decimal comma, or a space in a name, pushes a number past that column, and a missing cell takes one away.
        """
        longer, run = (
            len(cells) > max(self._width, self._named),
            self._numbers_after(cells),
        )
        pushed = longer and run > self._run and any(cells[self._width :])
        pulled = (
            self._spaced
            and run < self._run
            and (self._ragged or len(cells) != self._width)
        )
        if pushed or pulled or len(cells) <= self._last:
            raise InputError(
                f"{len(cells)} columns, where most rows have {self._width}, or its numbers are out of line"
            )


def _cell(cells: list[str], layout: Layout, role: str) -> str:
    return (
        cells[layout.index[role]]
        if layout.index.get(role, len(cells)) < len(cells)
        else ""
    )


def _year(cell: str) -> float:
    """The latest year in a date or in citations; NaN if there is none."""
    return max(
        map(float, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell)), default=math.nan
    )


def _require_one_sign(layout: Layout) -> None:
    for axis in ("lon", "lat"):
        if layout.backward[axis]:
            values = [
                notation.number(_cell(row.cells, layout, axis), True)
                for row in layout.body
                if row.is_data
            ]
            names.signed(np.array(values, float), layout.name(axis), axis)


def _position(cells: list[str], layout: Layout, axis: str) -> float:
    """Degrees east or north. A letter in the cell counts before one in a column, and that before the header's."""
    word, letters, limit = {
        "lon": ("longitude", "EW", 360),
        "lat": ("latitude", "NS", 90),
    }[axis]
    parts = [
        _cell(cells, layout, role)
        for role in (axis, f"{axis}_min", f"{axis}_sec")
        if role in layout.index
    ]
    if len(parts) > 1:
        parts = [
            part if (value := notation.number(part, True)) is None else f"{value:.9f}"
            for part in parts
        ]
    written = " ".join(parts)
    value = notation.coordinate(written, letters) if all(parts) else None
    if value is None or not abs(value) <= limit:
        raise InputError(f"{word} '{written[:30]}' is not a number within ±{limit}")
    if notation.coordinate(written, "") is None:
        return value
    if f"{axis}_hemisphere" not in layout.index:
        return -value if layout.backward[axis] else value
    side = _cell(cells, layout, f"{axis}_hemisphere").upper()
    side = side[0] if len(side) > 2 else side
    if letters[1] in side:
        return -abs(value)
    if (letters[0] in side) == (value < 0):
        raise InputError(
            f"{word} '{written[:30]}' has no hemisphere, or one that contradicts its sign"
        )
    return value


def _depth(
    cells: list[str], layout: Layout, given: str | None, sign: int
) -> tuple[float, float]:
    """Depth and uncertainty in km."""
    cell, (lowest, highest) = _cell(cells, layout, "depth"), DEPTH_RANGE_KM
    value, sigma, own = notation.measurement(cell) or (math.nan, None, None)
    scale = _to_km(own, given or layout.units["depth"])
    if not lowest <= sign * value * scale <= highest:
        advice = (
            "; if it is a height, set 'positive: up'"
            if sign > 0 and lowest <= -value * scale <= highest
            else ""
        )
        raise InputError(
            f"depth '{cell[:30]}' is not {lowest:g} to {highest:g} km{advice}"
        )
    apart = notation.measurement(
        re.sub(rf"^{notation.PLUS_MINUS}", "", _cell(cells, layout, "sigma"))
    )
    error = (sigma or 0) * scale
    if apart:
        unit = apart[2] or layout.units["sigma"]
        error = apart[0] * (_to_km(unit, None) if unit else scale)
    return sign * value * scale, error if 0 < error < math.inf else math.nan


@cache
def _to_km(own: str | None, stated: str | None) -> float:
    if own and stated and metres(own) != metres(stated):
        raise InputError(
            f"states the unit '{own}', but '{stated}' was given; remove 'units', or correct the file"
        )
    return metres(own or stated or "km") / KM
