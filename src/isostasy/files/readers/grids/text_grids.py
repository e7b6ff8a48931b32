"""Grids that are a header and a list of values in text.

These are the ASCII grids of ESRI, GRASS and Surfer, and GXF, ZMap and ISG. GDAL reads
from the header where the cells lie. But we read the values, since GDAL takes a word for
zero, and overlooks a number that is cut short or left over. Each format has a function
here that parts its header from its values, and takes over what GDAL would ignore.
"""

import math
import re
import warnings
from dataclasses import dataclass, field

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.parsing import delimited, gaps, notation
from isostasy.numerics.harmonics import Array

# A gap marker may have passed through single precision on its way into the values.
_MARKER_TOLERANCE = 5e-7

# The values are converted this many characters at a time, to save memory.
_CHUNK_CHARACTERS = 2**20

# A last number looks cut if it is shorter and far smaller than so many before it.
_NUMBERS_TO_COMPARE = 24

# What GDAL gives for a gap in a compressed GXF that has no #DUMMY.
_GXF_DEFAULT_GAP = "-1e12"

# For each #SENSE of a GXF that is stored in rows: whether those run from north to
# south, and whether each runs from east to west.
_GXF_SENSES = {1: (False, False), -2: (True, False), 3: (True, True), -4: (False, True)}


@dataclass
class TextGrid:
    """A grid in text, taken apart.

    Attributes
    ----------
    driver, header, settings
        GDAL's driver, the header as GDAL is to see it, and GDAL's settings for it.
    body
        The values, parted by white space.
    gap_marker
        The word or number that the header declares for gaps. If it is None, GDAL knows.
    scale, offset
        A true value is the stored one times the scale, plus the offset.
    is_by_columns, is_from_south, is_from_east
        The order of the values. By default they are in rows, from the north-west.
    is_compressed
        Whether the body is in a code that only GDAL reads.
    attrs
        What the header says of the values.
    """

    driver: str
    header: str
    body: str
    settings: dict[str, str] = field(default_factory=dict)
    gap_marker: str | None = None
    scale: float = 1
    offset: float = 0
    is_by_columns: bool = False
    is_from_south: bool = False
    is_from_east: bool = False
    is_compressed: bool = False
    attrs: dict[str, str] = field(default_factory=dict)

    def numbers(self, count: int) -> Array:
        """Return the stored values in the file's order. There must be ``count``."""
        parts = [np.empty(0)]
        for chunk in re.finditer(rf"(?s).{{1,{_CHUNK_CHARACTERS}}}\S*", self.body):
            parts.append(self._convert(chunk[0]))
        numbers = np.concatenate(parts)

        if numbers.size != count:
            raise InputError(
                f"is incomplete or damaged: the header promises {count} values, not "
                f"{numbers.size}"
            )
        if not self.body[-1].isspace():
            self._require_whole_last_number(numbers)
        return numbers

    def _require_whole_last_number(self, numbers: Array) -> None:
        """Refuse a last number that lacks the decimals or digits of those before it."""
        count = _NUMBERS_TO_COMPARE
        *earlier, last = self.body.rsplit(maxsplit=count + 1)[-count - 1 :]
        lacks_digits = (
            len(earlier) >= count
            and len(last) < min(map(len, earlier))
            and 2 * abs(numbers[-1]) < np.abs(numbers[-count:-1]).min()
        )
        if lacks_digits or delimited.looks_cut(earlier, last):
            raise InputError(
                "ends in the middle of a number, so it was cut short. If it was not, "
                "end its last line"
            )

    def _convert(self, text: str) -> Array:
        """Return the numbers in a part of the body, with NaN for a word of a gap."""
        words = text.split()
        if not re.search(r"[^-+.\deE\s]", text):
            try:
                return np.array(words, float)
            except ValueError:
                pass  # The loop below finds the word that is to blame.

        numbers = []
        for word in words:
            number = notation.number(word, decimal_comma=True)
            if number is None:
                if word != self.gap_marker and not gaps.is_gap_word(word):
                    raise InputError(f"'{word[:40]}' among its values is not a number")
                number = np.nan
            numbers.append(number)
        return np.array(numbers, float)

    def arrange(
        self, numbers: Array, shape: tuple[int, int], nodata: float | None
    ) -> Array:
        """Return the true values in rows from the north-west, with gaps as NaN.

        ``nodata`` is the gap marker that GDAL has found.
        """
        if self.gap_marker is not None:
            nodata = notation.number(self.gap_marker)
        if nodata is not None:
            is_gap = np.isclose(numbers, nodata, rtol=_MARKER_TOLERANCE, atol=0)
            numbers[is_gap] = np.nan

        values = numbers.reshape(shape, order="F" if self.is_by_columns else "C")
        if self.is_from_south:
            values = values[::-1]
        if self.is_from_east:
            values = values[:, ::-1]
        return values * self.scale + self.offset


def _part(text: str, header_pattern: str) -> tuple[str, str]:
    """Return the start of a text that matches a pattern, and the rest."""
    header = re.match(header_pattern, text)
    if header is None:
        raise InputError("is a text grid whose header is damaged")
    return header[0], text[header.end() :]


def _header_number(word: str, key: str) -> float:
    """Return the value of a key in a header, which must be a finite number."""
    value = notation.number(word)
    if value is None or not math.isfinite(value):
        raise InputError(f"'{word[:40]}' is no number for {key} in its header")
    return value


def _split_esri(text: str) -> TextGrid:
    """Take an ESRI ASCII grid apart. Its header is pairs of a key and a value."""
    header, body = _part(text, r"(?i)(\s*(?!nan|null|na\b)[a-z_]+\s+\S+)*")

    # GDAL would read a word for the gap marker as zero.
    marker = re.search(r"(?i)nodata_value\s+(\S+)", header)
    gap_marker = marker[1].replace(",", ".") if marker else None
    return TextGrid("AAIGrid", header, body, gap_marker=gap_marker)


def _split_surfer(text: str) -> TextGrid:
    """Take a Surfer ASCII grid apart. Its header is "DSAA" and eight numbers."""
    header, body = _part(text, r"(\s*\S+){9}")
    return TextGrid("GSAG", header, body, is_from_south=True)


def _split_grass(text: str) -> TextGrid:
    """Take a GRASS ASCII grid apart. Its limits may be written like 45:30S."""
    header, body = _part(text, r"(\s*[A-Za-z]+ *:.*)+")
    keys = dict(re.findall(r"(\w+) *:[ \t]*(\S*)", header.lower()))

    limits = {}
    for side in ("north", "south", "east", "west"):
        hemispheres = "NS" if side in ("north", "south") else "EW"
        limit = notation.coordinate(keys.get(side, "").upper(), hemispheres)
        if limit is None:
            raise InputError(f"its GRASS header has no valid '{side}'")
        limits[side] = limit
    if limits["east"] <= limits["west"]:
        limits["east"] += 360

    stated = limits | {size: keys.get(size) for size in ("rows", "cols")}
    marker = re.search(r"(?i)null *:[ \t]*(\S+)", header)
    return TextGrid(
        "GRASSASCIIGrid",
        "".join(f"{key}: {value}\n" for key, value in stated.items()),
        body,
        gap_marker=marker[1] if marker else "*",
        scale=_header_number(keys.get("multiplier", "1"), "the multiplier"),
    )


def _split_gxf(text: str) -> TextGrid:
    """Take a GXF apart. Each #KEY of its header has its value on the line below."""
    header, body = _part(text, r"(?is)(.*?\n)?#GRID\b[^\n]*\n")
    keys = dict(re.findall(r"(?m)^#([A-Z_]+)\s+([^#\s].*?)\s*$", header))
    grid = TextGrid("GXF", header, body, gap_marker=keys.get("DUMMY", _GXF_DEFAULT_GAP))
    grid.attrs["title"] = keys.get("TITLE", "").strip('"')

    # GDAL ignores a rotation, and would put a grid without an origin at 0°, 0°.
    if _header_number(keys.get("ROTATION", "0"), "#ROTATION"):
        raise InputError("is a rotated GXF grid; export it without a rotation")
    if not {"XORIGIN", "YORIGIN"} <= keys.keys():
        raise InputError("does not say where its cells lie: it has no #XORIGIN")

    # GDAL takes the origin for the first value. The format puts it in the south-west.
    sense = _header_number(keys.get("SENSE", "1"), "#SENSE")
    if sense not in _GXF_SENSES:
        raise InputError("is a GXF grid in columns; export it with #SENSE 1")
    if sense != 1:
        warnings.warn(
            f"has #SENSE {sense:g}. Its origin is taken for the south-west corner, as "
            "GXF defines it, though some programs mean the first value",
            stacklevel=2,
        )
    is_from_north, grid.is_from_east = _GXF_SENSES[int(sense)]
    grid.is_from_south = not is_from_north

    # The transform is a scale, an offset and perhaps the unit.
    transform = re.split(r"[\s,]+", keys.get("TRANSFORM", "1 0"), maxsplit=2)
    scale, offset, unit = [*transform, "", ""][:3]
    grid.scale = _header_number(scale, "#TRANSFORM")
    grid.offset = _header_number(offset, "#TRANSFORM")
    grid.attrs["units"] = unit.strip('"')

    grid.header = re.sub(r"(?m)^#(SENSE|TRANSFORM|DUMMY)\b", "#UNUSED", header)
    grid.is_compressed = _header_number(keys.get("GTYPE", "0"), "#GTYPE") > 0
    if grid.is_compressed:
        grid.gap_marker = _GXF_DEFAULT_GAP
    else:
        grid.body = body.replace(",", " ")
    return grid


def _split_zmap(text: str) -> TextGrid:
    """Take a ZMap grid apart. Its header lies between two lines that start with @."""
    header, body = _part(text, r"(?s)(![^\n]*\n|\s)*@.*?\n\s*@[^\n]*\n(\+[^\d.].*?\n)?")
    comments = [line.strip("! ") for line in re.findall(r"(?m)^!.*", header)]

    # The second line: a field's width, the gap as a number or as text, the decimals.
    name, _, layout = re.sub(r"(?m)^!.*", "", header).strip().partition("\n")
    _, gap_number, gap_text, decimals = [*layout.split(","), "", "", ""][:4]
    if "." not in body and _header_number(decimals, "the decimals"):
        raise InputError("is a ZMap grid whose decimal points are implied; add them")

    # The limits are nodes, except in the files that GDAL writes.
    is_from_gdal = "Created by GDAL." in comments
    return TextGrid(
        "ZMap",
        header,
        # Where a value fills its field, only its sign parts it from the one before.
        re.sub(r"(?<=[\d.])-", " -", body),
        settings={"ZMAP_PIXEL_IS_POINT": "NO" if is_from_gdal else "YES"},
        gap_marker=gap_number.strip() or gap_text.strip(),
        is_by_columns=True,
        attrs={
            "title": name.strip().lstrip("@").partition(",")[0],
            "comment": "\n".join(filter(None, comments)),
        },
    )


def _split_isg(text: str) -> TextGrid:
    """Take an ISG grid apart, and give it an ESRI header.

    GDAL's own driver for ISG refuses a grid whose limits are nodes.
    """
    header, body = _part(text, r"(?s).*?end_of_head[^\n]*")
    pairs = re.findall(r"(?m)^(\w+(?: \w+)?) *[:=] *(.*?)\s*$", header)
    keys = {key.lower(): value for key, value in pairs}

    is_grid = keys.get("data format", "grid") == "grid"

    # An order that is not stated, or is written as "---", is the usual one.
    ordering = keys.get("data ordering", "")
    is_from_north = not ordering or ordering.startswith(("N", "-"))
    if not (is_grid and is_from_north):
        raise InputError("is an ISG file, but not a grid from north to south")

    esri_header = _esri_axis(keys, "lon", "x", "ncols")
    esri_header += _esri_axis(keys, "lat", "y", "nrows")

    # What is not known is written as "---".
    attrs = {
        "title": keys.get("model name", ""),
        "long_name": keys.get("data type", ""),
        "units": keys.get("data units", keys.get("units", "")),
    }
    return TextGrid(
        "AAIGrid",
        esri_header,
        body,
        gap_marker=keys.get("nodata", ""),
        attrs={key: value.strip("-") for key, value in attrs.items()},
    )


def _esri_axis(keys: dict[str, str], axis: str, letter: str, size_key: str) -> str:
    """Return the lines of an ESRI header for one axis of an ISG header."""
    needed = (f"{axis} min", f"{axis} max", f"delta {axis}", size_key)
    stated = [notation.coordinate(keys.get(key, ""), "") or 0.0 for key in needed]
    low, high, step, count = stated

    # Only the size shows whether the limits are nodes, or the edges of cells. There is
    # one node more than there are steps.
    surplus = count - (high - low) / step if step > 0 else math.nan
    if not -0.5 <= surplus < 1.5 or count < 2:
        raise InputError(
            "its ISG header has no '{}', '{}', '{}' and '{}' that agree".format(*needed)
        )
    if round(surplus):
        step = (high - low) / (count - 1)
        low -= step / 2
    else:
        step = (high - low) / count
    return f"{size_key} {count:.0f}\n{letter}llcorner {low!r}\nd{letter} {step!r}\n"


SPLITTERS = {
    "AAIGrid": _split_esri,
    "GRASSASCIIGrid": _split_grass,
    "GSAG": _split_surfer,
    "GXF": _split_gxf,
    "ZMap": _split_zmap,
    "isg": _split_isg,
}
"""The function that takes a grid apart, by the key of its format."""
