"""Open netCDF files, so that damage is an error rather than zeros, and pick a variable.

xarray applies the attributes of the CF conventions, which say how the stored numbers
become values. Some programs write those attributes in ways that xarray would misread,
so they are mended first.
"""

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_WHOLE, MAX_WHOLE_BYTES
from isostasy.files.readers.parsing import notation, streams

if TYPE_CHECKING:
    import xarray as xr

# The first bytes of the two classic formats, with offsets of 32 and of 64 bits.
_CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02")

# Deflate packs at best about 1000 bytes into one. A variable that declares twice as
# many values for each byte of its file was never written.
_MOST_VALUES_PER_BYTE = 2000

# What the libraries raise on a damaged file, besides the OSError that `streams` names.
_LIBRARY_ERRORS = (
    ValueError,
    RuntimeError,
    TypeError,
    KeyError,
    IndexError,
    AttributeError,
    MemoryError,
)

_PACKING_ATTRIBUTES = ("scale_factor", "add_offset")
_RANGE_ATTRIBUTES = ("valid_range", "valid_min", "valid_max")
_NUMERIC_ATTRIBUTES = (
    *_PACKING_ATTRIBUTES,
    *_RANGE_ATTRIBUTES,
    "missing_value",
    "_FillValue",
)

# The letter that gives a number's type in netCDF's text notation, as in 1.f or NaNf.
_TYPE_SUFFIX = re.compile(r"(?<=[\d.nN])[fFdDsSL]$")


@contextmanager
def opened(stream: IO[bytes]) -> Iterator[Any]:
    """Yield a stream as an xarray Dataset, with gaps as NaN and integers unpacked.

    Values are read only when they are used, so damage may show inside the caller's
    ``with`` block. It becomes an InputError there too.
    """
    # xarray is slow to import, and a job that reads only text does not need it.
    import xarray as xr

    # A plain file is read piecewise. One that is compressed must be held in memory.
    is_classic = streams.head(stream, 4) in _CLASSIC_SIGNATURES
    source = streams.on_disk(stream) or streams.read_all(stream, MAX_WHOLE_BYTES)
    file_size = len(source) if isinstance(source, bytes) else os.path.getsize(source)

    try:
        with _open_undecoded(source, is_classic=is_classic) as dataset:
            for name, variable in dataset.variables.items():
                if variable.size > max(MAX_WHOLE, _MOST_VALUES_PER_BYTE * file_size):
                    raise InputError(
                        f"declares {variable.size:,} values of '{name}', but holds no "
                        f"values in its {file_size:,} bytes"
                    )
                _mend_attributes(variable)
            yield xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)
    except InputError:
        # It is a ValueError too, but already has its message.
        raise
    except _LIBRARY_ERRORS as error:
        raise InputError(
            f"is not a readable netCDF file; it may be cut short ({error})"
        ) from None


def _open_undecoded(source: str | bytes, *, is_classic: bool) -> "xr.Dataset":
    """Open a file from its path or its content, with the numbers as they are stored."""
    import netCDF4
    import xarray as xr

    # The C library pads a classic file that was cut short with zeros. SciPy's reader
    # notices the cut.
    if is_classic:
        path_or_buffer = io.BytesIO(source) if isinstance(source, bytes) else source
        return xr.open_dataset(path_or_buffer, engine="scipy", decode_cf=False)

    if isinstance(source, bytes):
        file = netCDF4.Dataset("stream", memory=source)
    else:
        file = netCDF4.Dataset(source)
    return xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_cf=False)


def _mend_attributes(variable: "xr.Variable") -> None:
    """Give the numeric attributes of a variable the types that xarray expects."""
    attrs = variable.attrs
    kind = variable.dtype.kind
    if kind not in "fiu":
        return

    for key in _NUMERIC_ATTRIBUTES:
        if isinstance(attrs.get(key), str):
            _convert_text_attribute(attrs, key)

    # A marker such as -999.9 equals the values only if it is rounded as they are.
    if kind == "f" and "missing_value" in attrs:
        attrs["missing_value"] = _as_attribute(attrs["missing_value"], variable.dtype)

    # The classic formats store unsigned integers as signed ones. xarray converts the
    # values and "_FillValue", but not the other attributes that are compared with them.
    is_unsigned = str(attrs.get("_Unsigned")).lower() == "true"
    if kind == "i" and is_unsigned:
        attrs["_Unsigned"] = "true"
        unsigned_type = np.dtype(f"u{variable.dtype.itemsize}")
        for key in (*_RANGE_ATTRIBUTES, "missing_value"):
            if key in attrs and np.asarray(attrs[key]).dtype.kind == "i":
                attrs[key] = _as_attribute(attrs[key], unsigned_type)


def _convert_text_attribute(attrs: dict[Any, Any], key: str) -> None:
    """Replace a text such as "1.f" or "0, 100" by its numbers, or else remove it.

    A scale or an offset that is no number is refused, since every value depends on it.
    """
    words = re.findall(r"[^\s,;]+", attrs.pop(key))
    if not words:
        return
    numbers = [notation.number(_TYPE_SUFFIX.sub("", word)) for word in words]
    if None not in numbers:
        attrs[key] = _as_attribute(np.squeeze(np.array(numbers)), np.dtype(float))
    elif key in _PACKING_ATTRIBUTES:
        text = " ".join(words)
        raise InputError(f"has the {key} '{text[:40]}', which is not a number")


def _as_attribute(value: Any, dtype: np.dtype[Any]) -> Any:
    """Convert one number to a NumPy scalar of this type, or several to an array."""
    array = np.asarray(value).astype(dtype)
    return array[()] if array.ndim == 0 else array


def narrow_to_preferred(names: list[str], preferred: Sequence[str]) -> list[str]:
    """Return the names that match the best pattern, or all of them if none matches.

    ``preferred`` holds regular expressions for a whole name in any case, best first.
    """
    for pattern in preferred:
        matches = [name for name in names if re.fullmatch(pattern, name, re.IGNORECASE)]
        if matches:
            return matches
    return names


def choose_variable(
    names: list[str], wanted: str | None, preferred: Sequence[str] = ()
) -> str:
    """Return the name of the variable to read, or ask the user to choose one.

    It is the ``wanted`` one. If that is None, it is the only one that is left after
    the names are narrowed to the ``preferred`` ones.
    """
    if not names:
        raise InputError("holds no variable that could be read")
    if wanted is not None and wanted in names:
        return wanted

    candidates = narrow_to_preferred(names, preferred)
    if wanted is None and len(candidates) == 1:
        return candidates[0]
    if wanted:
        problem = f"has no variable '{wanted}'"
    else:
        problem = f"holds {len(candidates)} candidate variables"
    raise InputError(f"{problem}; set 'variable' to one of: {', '.join(candidates)}")
