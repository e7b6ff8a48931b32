"""Seismic Moho picks from CSV, TSV, white-space and xlsx tables."""

import math
import re
import warnings
from collections import Counter

import pandas as pd

from isostasy.errors import InputError
from isostasy.files.readers import streams, text
from isostasy.files.readers import units as unit_table
from isostasy.files.readers.pick_columns import REQUIRED, Columns, find_layout
from isostasy.files.readers.rows import read_rows
from isostasy.files.readers.streams import PathLike
from isostasy.numerics.units import KM

DEPTH_RANGE_KM = (1.0, 120.0)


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
    each pick, and its ``year`` if the file has such a column.
    Rows that cannot be used raise a warning, and ``attrs["skipped"]`` lists their lines and causes.

    Parameters
    ----------
    path
        A CSV, TSV, white-space or xlsx table; compressed or not.
    columns
        The name or position (from 1) of ``lon``, ``lat``, ``depth``, ``sigma`` and ``year``, where the
        header does not use a usual name. A year may stand in a citation.
    units
        Unit of the depths, where the header does not state it; km by default.
    sheet
        The worksheet, where several hold data.
    member
        The file to read, in an archive that holds several.
    """
    with streams.open_binary(path, member) as stream:
        rows, spaced = read_rows(stream, sheet)
        layout = find_layout(rows, columns or {}, spaced)
        stated = layout.unit("depth")
        scale = unit_table.conversion(stated, units or stated or "km", "Moho depth") / KM
        sigma_scale = unit_table.factor(unit, "Moho depth") / KM if (unit := layout.unit("sigma")) else scale
        widths = Counter(len(row.cells) for row in layout.body if row.is_data)
        usual = next(row.cells for row in layout.body if row.is_data and widths[len(row.cells)] == max(widths.values()))
        picks, skipped = [], []
        for row in layout.body:
            line, cells = row
            try:
                if row.is_comment:
                    raise InputError("starts with a comment mark")
                _require_aligned(cells, usual, len(layout.names), max(layout.index[role] for role in REQUIRED), spaced)
                picks.append((*_pick(cells, layout.index, scale, sigma_scale), line, _year(cells, layout.index)))
            except InputError as error:
                skipped.append((line, str(error)))
        table = pd.DataFrame(picks, columns=["lon", "lat", "depth_km", "sigma_km", "line", "year"])
        table = table if "year" in layout.index else table.drop(columns="year")
        if len(table) < max(len(skipped), 1):
            raise InputError(
                f"only {len(table)} of {len(table) + len(skipped)} rows are usable; check 'columns' and 'units'. "
                + describe_skipped(skipped)
            )
    if skipped:
        warnings.warn(f"{path}: skipped {len(skipped)} rows. {describe_skipped(skipped)}", stacklevel=2)
    found = {role: layout.names[i] if layout.names else i + 1 for role, i in layout.index.items()}
    table.attrs = {"skipped": skipped, "columns": found}
    return table


def describe_skipped(skipped: list[tuple[int, str]], most: int = 5) -> str:
    """The first few skipped rows as a sentence."""
    shown = "; ".join(f"line {line}: {cause}" for line, cause in skipped[:most])
    return shown + (f"; and {len(skipped) - most} more" if len(skipped) > most else "")


def _require_aligned(cells: list[str], usual: list[str], named: int, last: int, spaced: bool) -> None:
    """Refuse a row whose length suggests that its cells up to index ``last`` are not in their columns."""
    if len(cells) > max(len(usual), named):
        # A decimal comma in a comma-separated row pushes a number out past the last column that matters.
        shifted = any(cells[len(usual) :]) and text.count_numbers(cells[last + 1 : last + 2]) > 0
    else:
        shifted = len(cells) <= last or (
            spaced and text.count_numbers(cells) < text.count_numbers(usual) and len(cells) < len(usual)
        )
    if shifted or len(cells) <= last:
        raise InputError(f"{len(cells)} columns, where most rows have {len(usual)}")


def _year(cells: list[str], index: dict[str, int]) -> float:
    """The latest year in a row's date or citations; NaN if it has none."""
    cell = cells[index["year"]] if index.get("year", len(cells)) < len(cells) else ""
    return max(map(float, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell)), default=math.nan)


def _pick(cells: list[str], index: dict[str, int], scale: float, sigma_scale: float) -> tuple[float, ...]:
    east, north, down = (cells[index[role]] for role in REQUIRED)
    lon, lat, depth = text.coordinate(east, "EW"), text.coordinate(north, "NS"), text.number(down, True)
    if lon is None or not -360 <= lon <= 360:
        raise InputError(f"longitude '{east[:30]}' is not a number within ±360")
    if lat is None or not -90 <= lat <= 90:
        raise InputError(f"latitude '{north[:30]}' is not a number within ±90")
    lowest, highest = DEPTH_RANGE_KM
    if depth is None or not lowest <= depth * scale <= highest:
        raise InputError(f"depth '{down[:30]}' is not {lowest:g} to {highest:g} km")
    stated = index.get("sigma", len(cells)) < len(cells)
    sigma = text.number(cells[index["sigma"]].lstrip("±"), True) if stated else None
    known = sigma * sigma_scale if sigma is not None and 0 < sigma < math.inf else math.nan
    return lon if -180 <= lon < 180 else (lon + 180) % 360 - 180, lat, depth * scale, known
