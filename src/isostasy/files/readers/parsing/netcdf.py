"""Opening netCDF files, plain or compressed, so that damage is an error rather than zeros."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_WHOLE, MAX_WHOLE_BYTES
from isostasy.files.readers.parsing import notation, streams

_BEST_COMPRESSION = 2000
_LIMITS = ("valid_range", "valid_min", "valid_max")
_NUMBERS = ("scale_factor", "add_offset", "missing_value", "_FillValue", *_LIMITS)


@contextmanager
def opened(stream: IO[bytes]) -> Iterator[Any]:
    """The stream as an xarray Dataset, with fill values masked and packed integers unpacked."""
    import netCDF4
    import xarray as xr

    classic = streams.head(stream, 4) in (b"CDF\x01", b"CDF\x02")
    on_disk = streams.on_disk(stream)
    source: Any = on_disk or streams.read_all(stream, MAX_WHOLE_BYTES)
    size = os.path.getsize(source) if on_disk else len(source)
    try:
        if classic:
            # The C library pads a classic file that was cut short with zeros; SciPy's reader notices.
            data = xr.open_dataset(
                source if on_disk else io.BytesIO(source),
                engine="scipy",
                decode_cf=False,
            )
        else:
            file = (
                netCDF4.Dataset(source)
                if on_disk
                else netCDF4.Dataset("stream", memory=source)
            )
            data = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_cf=False)
        with data:
            for name, variable in data.variables.items():
                if variable.size > max(MAX_WHOLE, _BEST_COMPRESSION * size):
                    raise InputError(
                        f"declares {variable.size:,} values of '{name}', but holds no values in its {size:,} bytes"
                    )
                _mend_attributes(variable)
            yield xr.decode_cf(data, decode_times=False, decode_timedelta=False)
    except InputError:
        raise
    except (
        ValueError,
        RuntimeError,
        TypeError,
        KeyError,
        IndexError,
        AttributeError,
        MemoryError,
    ) as error:
        raise InputError(
            f"is not a readable netCDF file; it may be cut short ({error})"
        ) from None


def _mend_attributes(variable: Any) -> None:
    """Make numbers of those that are stored as text, such as "1.f", and read an unsigned variable's limits as such."""
    attrs = variable.attrs
    if variable.dtype.kind not in "fiu":
        return
    for key in attrs.keys() & _NUMBERS:
        if isinstance(attrs[key], str):
            words = re.findall(r"[^\s,;]+", attrs.pop(key))
            numbers = [
                notation.number(re.sub(r"(?<=[\d.nN])[fFdDsSL]$", "", word))
                for word in words
            ]
            if numbers and None not in numbers:
                attrs[key] = np.array(numbers).squeeze()[()]
            elif words and key in ("scale_factor", "add_offset"):
                raise InputError(
                    f"has the {key} '{' '.join(words)[:40]}', which is not a number"
                )
    if "missing_value" in attrs and variable.dtype.kind == "f":
        attrs["missing_value"] = np.asarray(attrs["missing_value"], variable.dtype)[()]
    if str(attrs.get("_Unsigned")).lower() == "true" and variable.dtype.kind == "i":
        attrs["_Unsigned"] = "true"
        for key in attrs.keys() & {*_LIMITS, "missing_value"}:
            if np.asarray(attrs[key]).dtype.kind == "i":
                attrs[key] = np.asarray(attrs[key]).astype(
                    f"u{variable.dtype.itemsize}"
                )[()]


def narrowed(names: list[str], preferred: Sequence[str]) -> list[str]:
    """The names that match the first pattern which any of them matches, or else all."""
    matching = (
        [name for name in names if re.fullmatch(pattern, name, re.IGNORECASE)]
        for pattern in preferred
    )
    return next(filter(None, matching), names)


def choose_variable(
    names: list[str], wanted: str | None, preferred: Sequence[str] = ()
) -> str:
    """The variable that is asked for, or else the only one, or the only ``preferred`` one."""
    candidates = narrowed(names, preferred)
    if wanted is None and len(candidates) == 1:
        return candidates[0]
    if not names:
        raise InputError("holds no variable that could be read")
    if wanted not in names:
        problem = (
            f"has no variable '{wanted}'"
            if wanted
            else f"holds {len(candidates)} candidate variables"
        )
        raise InputError(
            f"{problem}; set 'variable' to one of: {', '.join(candidates)}"
        )
    return wanted
