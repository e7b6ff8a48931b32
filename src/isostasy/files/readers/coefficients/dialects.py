"""Gravity models in keyword rows other than ICGEM's. Each is translated into ICGEM's, which is then read."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.coefficients import icgem
from isostasy.files.readers.coefficients.coefficient_table import CoefficientTable
from isostasy.files.readers.parsing import icgem_header, notation, streams
from isostasy.files.readers.parsing.streams import PathLike


class _Dialect(NamedTuple):
    """Patterns: of what starts a coefficient row, of other lines among the rows, and of ICGEM's keys in the header."""

    row: str
    ignored: str
    keys: dict[str, str]


_YAML = r"\s*:(?s:.*?)\bvalue\s*:\s*(\S+)"
DIALECTS = {
    "shm": _Dialect(
        r"GRCO(F2|EF)\s",
        r"CMMNT|GRDOTA",
        {
            "gravity_constant": rf"earth_gravity_param{_YAML}|^EARTH +(\S+) +[\d.]",
            "radius": rf"mean_equator_radius{_YAML}|^EARTH +[\d.]\S+ +(\S+)",
            "max_degree": r"^ *degree *: *(\d+)|^SHM +(\d+)",
            "norm": r"(?:^ *normalization *:|^SHM ).*?\b(un|fully)",
            "tide_system": r"(?:permanent_tide_flag *:|^SHM ).*?(inclusive|exclusive)",
        },
    ),
    "gmat": _Dialect(
        r"RECOEF",
        r"C|END",
        {
            "max_degree": r"^POTFIELD *(\d{1,3})",
            "gravity_constant": r"^POTFIELD.* (\S+) +\S+ +\S+ *$",
            "radius": r"^POTFIELD.* (\S+) +\S+ *$",
            "norm": r"^POTFIELD.* ([01])\S* *$",
        },
    ),
    "stk": _Dialect(
        r"(?=\d+\s+\d+\s+\S)",
        r"[a-z]",
        {
            "modelname": r"^\s*Model\s+(\S+)",
            "max_degree": r"^\s*Degree\s+(\d+)",
            "gravity_constant": r"^\s*Gm\s+(\S+)",
            "radius": r"^\s*RefDistance\s+(\S+)",
            "norm": r"^\s*Normalized\s+(\w+)",
            "tide_system": r"^\s*IncludesPermTide\s+(\w+)",
        },
    ),
}
_GEOGRAPHICLIB = {
    key: rf"^{key}\s+(\S+)"
    for key in ("Name", "ModelMass", "ModelRadius", "ID", "Normalization")
}
_WORDS = {
    "norm": dict.fromkeys(("fully", "1", "yes", "true"), "4pi")
    | dict.fromkeys(("un", "0", "no", "false"), "unnorm"),
    "tide_system": {
        "inclusive": "zero_tide",
        "yes": "zero_tide",
        "exclusive": "tide_free",
        "no": "tide_free",
    },
}
# Fixed-width fields touch where a number is negative, or a degree and an order have three digits each.
_TOUCHING = re.compile(r"(?<=\d)(?=-[\d.])|(?<=^\d{3})(?=\d{3}\b)")


def _find(patterns: dict[str, str], header: str) -> dict[str, str]:
    found = {
        key: re.search(pattern, header, re.IGNORECASE | re.MULTILINE)
        for key, pattern in patterns.items()
    }
    return {key: match[match.lastindex or 0] for key, match in found.items() if match}


def read(
    kind: str, lines: Iterator[str], lmax: int | None, epoch: float | None
) -> CoefficientTable:
    """A model in one of the `DIALECTS`."""
    dialect = DIALECTS[kind]
    row, ignored = (
        re.compile(rf"\s*(?:{pattern})", re.IGNORECASE)
        for pattern in (dialect.row, dialect.ignored)
    )
    start = list(islice(lines, icgem_header.MAX_HEADER_LINES))
    length = next((i for i, line in enumerate(start) if row.match(line)), len(start))
    keys = _find(dialect.keys, "".join(start[:length]))
    header = icgem_header.Header(
        {
            key: [_WORDS.get(key, {}).get(word.lower(), word)]
            for key, word in keys.items()
        },
        length,
    )

    def translated() -> Iterator[str]:
        for line in chain(start[length:], lines):
            if epoch is not None and line.startswith("GRDOTA"):
                raise InputError(
                    "has rates, which 'epoch' evaluates only in ICGEM's format"
                )
            if match := row.match(line):
                cells = _TOUCHING.sub(" ", line[match.end() :].strip()).split()
                sine = ["0"] if len(cells) == 3 and cells[1] == "0" else []
                yield " ".join(["gfc", *cells, *sine]) + "\n" * line.endswith("\n")
            else:
                yield "\n" if ignored.match(line) else line

    return icgem.read_rows(translated(), header, lmax, None)


def read_geographiclib(
    path: PathLike, member: str | None, lmax: int | None
) -> CoefficientTable:
    """A header, and beside it an id, the degree and order, then the cosine and the sine terms order by order."""
    header, content = (
        streams.read_companion(path, member, ending) for ending in (".egm", ".egm.cof")
    )
    if header is None or content is None:
        raise InputError(
            "is half of a GeographicLib model, which is two files: NAME.egm and NAME.egm.cof"
        )
    keys = _find(_GEOGRAPHICLIB, header.decode(errors="replace"))
    degree, order = map(int, np.frombuffer(content.ljust(16), "<i4", 2, 8))
    if (
        keys.get("ID", "").encode() != content[:8]
        or not 0 <= order <= degree <= MAX_DEGREE
    ):
        raise InputError("its .egm.cof file is damaged, or belongs to another model")
    size, offset = (degree if lmax is None else min(degree, lmax)) + 1, 16
    values = np.zeros((2, size, size))
    for part, m in ((sine, m) for sine in (0, 1) for m in range(sine, order + 1)):
        count, offset = degree + 1 - m, offset + 8 * (degree + 1 - m)
        if offset > len(content):
            raise InputError("its .egm.cof file was cut short")
        if m < size:
            values[part, m:, m] = np.frombuffer(
                content, "<f8", size - m, offset - 8 * count
            )
    stated = {
        "gm": notation.number(keys.get("ModelMass", "")),
        "radius": notation.number(keys.get("ModelRadius", "")),
        "name": keys.get("Name"),
        "normalisation": keys.get("Normalization", "full")
        .lower()
        .replace("full", "4pi"),
    }
    return CoefficientTable(
        values,
        degree,
        1,
        {key: value for key, value in stated.items() if value is not None},
    )
