"""Seismic Moho picks from CSV, TSV, white-space and xlsx tables."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Mapping
from typing import IO

import numpy as np
import pandas as pd

from isostasy.constants import KM
from isostasy.errors import InputError
from isostasy.readers import streams, text
from isostasy.readers import units as unit_table
from isostasy.readers.streams import PathLike

MAX_BYTES = 512 * 2**20
DEPTH_RANGE_KM = (1.0, 120.0)

Row = tuple[int, list[str]]
Columns = Mapping[str, str | int]

_ROLES = ("lon", "lat", "depth", "sigma")
_UNITS = {"km", "m", "meters", "metres", "kilometers", "kilometres"}
_SIGMA = {"sigma", "error", "err", "uncertainty", "unc", "std", "sd", "stdev", "stddev", "dh"}
_FILLERS = {"to", "of", "in", "the", "bsl", "below", "sea", "level"}
# Depth columns from the most to the least explicit name.
_DEPTHS = (
    {"moho", "mohodepth", "depthmoho", "zmoho", "mohoz", "hmoho", "mohoh", "mohotiefe"},
    {"crustalthickness", "crustthickness", "thicknesscrust", "thickness", "hk"},
    {"depth", "tiefe", "profondeur", "profundidad"},
    {"h", "z"},
)


def read_picks(
    path: PathLike,
    *,
    columns: Columns | None = None,
    units: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """Read Moho picks, with depths from the file's own datum.

    Returns ``lon`` (-180..180), ``lat``, ``depth_km``, ``sigma_km`` (NaN where not given) and the ``line`` of
    each pick. Rows that cannot be used raise a warning, and ``attrs["skipped"]`` lists their lines and causes.

    Parameters
    ----------
    path
        A CSV, TSV, white-space or xlsx table; compressed or not.
    columns
        The name or position (from 1) of ``lon``, ``lat``, ``depth`` and ``sigma``, where the header
        does not use a usual name.
    units
        Unit of the depths, where the header does not state it; km by default.
    sheet
        The worksheet, where several hold data.
    member
        The file to read, in an archive that holds several.
    """
    with streams.open_binary(path, member) as stream:
        kind = streams.binary_format(streams.head(stream))
        if kind not in (None, "xlsx"):
            raise InputError(f"is a .{kind} file; save the picks as CSV or xlsx")
        rows = _sheet_rows(stream, sheet) if kind else _text_rows(stream)
        names, index, body = _layout(rows, columns or {})
        scales = {role: _scale(names, index[role], units) for role in ("depth", "sigma") if role in index}
        if "sigma" in index and not (names and _unit_in(names[index["sigma"]])):
            scales["sigma"] = scales["depth"]
        table, skipped = _convert(body, names, index, scales)
        if len(table) < max(len(skipped), 1):
            raise InputError(
                f"only {len(table)} of {len(table) + len(skipped)} rows are usable; check 'columns' and 'units'. "
                + describe_skipped(skipped)
            )
    if skipped:
        warnings.warn(f"{path}: skipped {len(skipped)} rows. {describe_skipped(skipped)}", stacklevel=2)
    table.attrs = {
        "skipped": skipped,
        "columns": {role: names[i] if names else i + 1 for role, i in index.items()},
    }
    return table


def describe_skipped(skipped: list[tuple[int, str]], most: int = 5) -> str:
    """The first few skipped rows as a sentence."""
    shown = "; ".join(f"line {line}: {cause}" for line, cause in skipped[:most])
    return shown + (f"; and {len(skipped) - most} more" if len(skipped) > most else "")


def _sheet_rows(stream: IO[bytes], sheet: str | None) -> list[Row]:
    import openpyxl

    content = io.BytesIO(streams.read_all(stream, MAX_BYTES))
    if sum(item.file_size for item in zipfile.ZipFile(content).infolist()) > 2 * MAX_BYTES:
        raise InputError(f"expands past the limit of {2 * MAX_BYTES // 2**20} MiB for a spreadsheet")
    try:
        pages = {}
        for page in openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets:
            page.reset_dimensions()  # some programs record a wrong size, which would cut the table
            cells = (
                ["" if v is None else str(v).strip() for v in row] for row in page.iter_rows(values_only=True)
            )
            pages[page.title] = [(line, row) for line, row in enumerate(cells, 1) if any(row)]
    except Exception as error:  # openpyxl passes on whatever its XML parser raises
        raise InputError(f"is not a readable xlsx file ({error})") from None
    filled = [name for name, rows in pages.items() if any(_count_numbers(row) >= 3 for _, row in rows)]
    if (sheet is None and len(filled) != 1) or (sheet is not None and sheet not in pages):
        raise InputError(f"has {len(filled)} sheets with data; set 'sheet' to one of: {', '.join(pages)}")
    return pages[sheet or filled[0]]


def _text_rows(stream: IO[bytes]) -> list[Row]:
    lines = list(streams.lines(io.BytesIO(streams.read_all(stream, MAX_BYTES))))
    content = [line for line in lines if line.strip() and not line.lstrip().startswith(text.COMMENTS)]
    if content and content[-1] is lines[-1]:
        text.require_whole_last_line(content[-30:-1][1:], content[-1], len(lines))
    delimiter = text.find_delimiter(content[:300])
    rows, position = [], 0
    while position < len(lines):
        line, record = position + 1, lines[position]
        position += 1
        if delimiter and '"' in record and not record.lstrip().startswith(text.COMMENTS):
            reader = csv.reader(lines[line - 1 : line + 50], delimiter=delimiter, skipinitialspace=True)
            try:
                cells = [cell.strip() for cell in next(reader)]
            except csv.Error as error:
                raise InputError(f"line {line}: {error}") from None
            # A quote that is never closed would swallow the rows below it without a word.
            inner = lines[line : line - 1 + reader.line_num]
            swallowed = [text.split(other, delimiter) for other in inner[:-1]]
            if inner and ('"' not in inner[-1] or any(_count_numbers(row) >= 3 for row in swallowed)):
                raise InputError(f"line {line}: a quotation mark is opened and not closed")
            position += len(inner)
        else:
            cells = (
                [cell.strip() for cell in record.split(delimiter)] if delimiter else text.split(record, None)
            )
        if any(cells):
            rows.append((line, cells))
    return rows


def _count_numbers(cells: list[str]) -> int:
    return sum(text.number(cell, decimal_comma=True) is not None for cell in cells)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(text.COMMENTS) and not re.match(
        r"#[A-Z/0]+[!?A]$", cells[0]
    )  # not #N/A or #REF!


def _recognise(names: list[str], given: Mapping[str, int]) -> dict[str, int]:
    """The columns that a header names in a usual way. Two equally good candidates are an error."""
    cores = [[w for w in text.words(name) if w not in _UNITS | _FILLERS] for name in names]
    ranked = {
        **{
            axis: [
                [i for i, n in enumerate(names) if text.axis_of(n) == axis and (len(n) > 1) == long]
                for long in (True, False)
            ]
            for axis in ("lon", "lat")
        },
        "depth": [[i for i, core in enumerate(cores) if "".join(core) in known] for known in _DEPTHS],
        "sigma": [
            [
                i
                for i, core in enumerate(cores)
                if _SIGMA & set(core)
                and "".join(w for w in core if w not in _SIGMA) in set.union({""}, *_DEPTHS)
            ]
        ],
    }
    index = dict(given)
    for role in [role for role in _ROLES if role not in given]:
        found = next(
            filter(None, ([i for i in rank if i not in given.values()] for rank in ranked[role])), []
        )
        if len(found) > 1:
            raise InputError(
                f"the columns {[names[i] for i in found]} could each be the {role}; set 'columns'"
            )
        if found:
            index[role] = found[0]
    return index


def _layout(rows: list[Row], columns: Columns) -> tuple[list[str], dict[str, int], list[Row]]:
    """The header's names, the index of each role, and the rows below the header."""
    first = next(
        (i for i, (_, row) in enumerate(rows) if not _is_comment(row) and _count_numbers(row) >= 3), None
    )
    if first is None:
        raise InputError("has no row with a longitude, a latitude and a depth as plain numbers")
    named = [text.words(name) for name in columns.values() if isinstance(name, str)]
    for position in reversed(range(first)):
        cells = rows[position][1]
        names = [cells[0].lstrip("#%!/> "), *cells[1:]]
        names = text.attach_units(names[1:] if cells[0] and not names[0] else names)
        axes = {text.axis_of(name) for name in names}
        if {"lon", "lat"} <= axes or (named and all(n in map(text.words, names) for n in named)):
            if len(rows[first][1]) < len(names) and not _is_delimited(rows[position], rows[first:]):
                raise InputError(
                    f"line {rows[position][0]} has more names than the rows have columns; set 'columns' by position"
                )
            index = _recognise(names, text.locate(columns, names, len(names), _ROLES))
            if missing := [role for role in _ROLES[:3] if role not in index]:
                raise InputError(f"has no {missing[0]} column among {names}; set 'columns'")
            body = rows[position + 1 :]
            if (
                body
                and _count_numbers(body[0][1]) == 0
                and len(body[0][1]) > index["depth"]
                and _unit_in(body[0][1][index["depth"]])
            ):
                names = [
                    f"{name} ({unit})"
                    for name, unit in zip(names, body[0][1] + [""] * len(names), strict=False)
                ]
                body = body[1:]
            return names, index, [row for row in body if row[1] != cells]
    width = len(rows[first][1])
    titles = [row for _, row in rows[:first] if not _is_comment(row)]
    index = (
        text.locate(columns, [], width, _ROLES)
        if not named
        else text.locate(columns, titles[-1] if titles else [], width, _ROLES)
    )
    if titles and len(titles[-1]) == width and not {"lon", "lat", "depth"} <= index.keys():
        raise InputError(f"has no longitude and latitude among the columns {titles[-1]}; set 'columns'")
    if not {"lon", "lat", "depth"} <= index.keys():
        numeric = [i for i, cell in enumerate(rows[first][1]) if text.number(cell, True) is not None][:3]
        pairs = [
            [text.number(row[i], True) for i in numeric[:2]]
            for _, row in rows[first:]
            if len(row) > numeric[2]
        ]
        lon, lat = (
            (numeric[i] for i in text.unnamed_axes(*np.array(pairs, float).T))
            if not {"lon", "lat"} <= index.keys()
            else (0, 0)
        )
        index = {"lon": lon, "lat": lat, "depth": numeric[2]} | index
    return [], index, [row for row in rows[:first] if _count_numbers(row[1]) >= 2] + rows[first:]


def _is_delimited(header: Row, body: list[Row]) -> bool:
    return any(len(row) >= len(header[1]) - _is_comment(header[1]) for _, row in body)


def _unit_in(name: str) -> str | None:
    return next((word for word in text.words(name) if word in _UNITS | {"ft", "feet"}), None)


def _scale(names: list[str], column: int, given: str | None) -> float:
    stated = _unit_in(names[column]) if names else None
    return unit_table.conversion(stated, given or (None if stated else "km"), "Moho depth") / KM


def _coordinate(cell: str, positive: str, negative: str) -> float | None:
    """Decimal degrees, with or without a degree sign and a hemisphere letter."""
    value = text.number(cell, decimal_comma=True)
    if value is None and (match := re.fullmatch(rf"([^°]+?)\s*°?\s*([{positive}{negative}]?)", cell.upper())):
        value = text.number(match[1], decimal_comma=True)
        if value is not None and match[2]:
            return None if value < 0 else value * (1 if match[2] == positive else -1)
    return value


def _convert(
    body: list[Row], names: list[str], index: dict[str, int], scales: dict[str, float]
) -> tuple[pd.DataFrame, list[tuple[int, str]]]:
    body = [(line, cells) for line, cells in body if not _is_comment(cells)]
    lengths = [len(cells) for _, cells in body]
    usual = max(set(lengths), key=lengths.count) if body else 0
    picks, skipped = [], []
    for line, cells in body:
        try:
            picks.append((*_pick(cells, usual, index, scales), line))
        except InputError as error:
            skipped.append((line, str(error)))
    return pd.DataFrame(picks, columns=["lon", "lat", "depth_km", "sigma_km", "line"]), skipped


def _pick(cells: list[str], usual: int, index: dict[str, int], scales: dict[str, float]) -> tuple[float, ...]:
    last = max(index[role] for role in _ROLES[:3])
    if len(cells) <= last:
        raise InputError(f"{len(cells)} columns, where most rows have {usual}")
    # A row of another length is shifted, unless the difference lies in text after the columns that matter.
    if len(cells) != usual and _may_be_shifted(cells, usual, last):
        raise InputError(f"{len(cells)} columns, where most rows have {usual}")
    lon, lat = _coordinate(cells[index["lon"]], "E", "W"), _coordinate(cells[index["lat"]], "N", "S")
    depth = text.number(cells[index["depth"]], decimal_comma=True)
    if lon is None or not -360 <= lon <= 360:
        raise InputError(f"longitude '{cells[index['lon']][:30]}' is not a number within ±360")
    if lat is None or not -90 <= lat <= 90:
        raise InputError(f"latitude '{cells[index['lat']][:30]}' is not a number within ±90")
    if depth is None or not DEPTH_RANGE_KM[0] <= depth * scales["depth"] <= DEPTH_RANGE_KM[1]:
        raise InputError(
            f"depth '{cells[index['depth']][:30]}' is not {DEPTH_RANGE_KM[0]:g} to {DEPTH_RANGE_KM[1]:g} km"
        )
    sigma = (
        text.number(cells[index["sigma"]].lstrip("±"), True)
        if index.get("sigma", math.inf) < len(cells)
        else None
    )
    known = sigma * scales["sigma"] if sigma is not None and 0 < sigma < math.inf else math.nan
    return lon if -180 <= lon < 180 else (lon + 180) % 360 - 180, lat, depth * scales["depth"], known


def _may_be_shifted(cells: list[str], usual: int, last: int) -> bool:
    if len(cells) > usual:
        return usual > 0 and any(cells[usual:]) and text.number(cells[last + 1], True) is not None
    return text.number(cells[-1], True) is not None and last + 1 < usual and len(cells) < usual
