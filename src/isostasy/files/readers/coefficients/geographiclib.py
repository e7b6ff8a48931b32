"""GeographicLib's gravity models, each of which is two files.

NAME.egm is text, with a key and its value on each line. NAME.egm.cof is little-endian
binary, and holds in turn:

- 8 characters, which repeat the ``ID`` of the text;
- the highest degree and the highest order, as integers of 4 bytes;
- the C as doubles, order by order, and within an order by degree;
- the S in the same way, from order 1;
- a series that corrects the geoid, which is not read.
"""

import re
import struct
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.coefficients.table import CoefficientTable
from isostasy.files.readers.parsing import notation, streams
from isostasy.files.readers.parsing.streams import PathLike

_ID_DEGREE_AND_ORDER = struct.Struct("<8s2i")
_DOUBLE = np.dtype("<f8")


def read(path: PathLike, member: str | None, lmax: int | None) -> CoefficientTable:
    """Read a model, given either of its files or an archive of both."""
    text_file = streams.read_companion(path, member, ".egm")
    content = streams.read_companion(path, member, ".egm.cof")
    if text_file is None or content is None:
        raise InputError(
            "is half of a GeographicLib model, which is two files: NAME.egm and "
            "NAME.egm.cof"
        )
    text = text_file.decode(errors="replace")

    # A file that is too short for these fields is padded, and then fails the check.
    padded = content.ljust(_ID_DEGREE_AND_ORDER.size)
    identifier, file_degree, file_order = _ID_DEGREE_AND_ORDER.unpack_from(padded)
    is_same_model = identifier == _value_of("ID", text).encode()
    if not (is_same_model and 0 <= file_order <= file_degree <= MAX_DEGREE):
        raise InputError("its .egm.cof file is damaged, or belongs to another model")

    kept_degree = file_degree if lmax is None else min(file_degree, lmax)
    coefficients = np.zeros((2, kept_degree + 1, kept_degree + 1))
    cosines, sines = coefficients
    start = _ID_DEGREE_AND_ORDER.size
    for cosines_or_sines, first_order in ((cosines, 0), (sines, 1)):
        for order in range(first_order, file_order + 1):
            end = start + (file_degree + 1 - order) * _DOUBLE.itemsize
            if end > len(content):
                raise InputError("its .egm.cof file was cut short")
            if order <= kept_degree:
                cosines_or_sines[order:, order] = np.frombuffer(
                    content, _DOUBLE, count=kept_degree + 1 - order, offset=start
                )
            start = end

    # The format stores 0 for C₀₀, so degree 0 counts as left out.
    return CoefficientTable(
        coefficients, file_degree, first_degree=1, stated=_stated_in(text)
    )


def _value_of(key: str, text: str) -> str:
    """Return the word that follows a key in the text file, or "" if it has none."""
    match = re.search(rf"^{key}\s+(\S+)", text, re.IGNORECASE | re.MULTILINE)
    return match[1] if match else ""


def _stated_in(text: str) -> dict[str, Any]:
    """Return what the text file says, as `CoefficientTable.stated` holds it."""
    normalisation = _value_of("Normalization", text) or "full"
    stated = {
        "gm": notation.number(_value_of("ModelMass", text)),
        "radius": notation.number(_value_of("ModelRadius", text)),
        "name": _value_of("Name", text),
        "normalisation": normalisation.lower().replace("full", "4pi"),
    }
    return {key: value for key, value in stated.items() if value not in (None, "")}
