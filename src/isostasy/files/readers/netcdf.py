"""Opening netCDF files, plain or compressed, so that damage is an error rather than zeros."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from isostasy.errors import InputError
from isostasy.files.limits import MAX_WHOLE, MAX_WHOLE_BYTES
from isostasy.files.readers import streams

_BEST_COMPRESSION = 2000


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
            data = xr.open_dataset(source if on_disk else io.BytesIO(source), engine="scipy", decode_times=False)
        else:
            file = netCDF4.Dataset(source) if on_disk else netCDF4.Dataset("stream", memory=source)
            data = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_times=False)
        with data:
            for name, variable in data.variables.items():
                if variable.size > max(MAX_WHOLE, _BEST_COMPRESSION * size):
                    raise InputError(
                        f"declares {variable.size:,} values of '{name}', but holds no values in its {size:,} bytes"
                    )
            yield data
    except InputError:
        raise
    except (ValueError, RuntimeError, TypeError, KeyError, IndexError, AttributeError, MemoryError) as error:
        raise InputError(f"is not a readable netCDF file; it may be cut short ({error})") from None


def choose_variable(names: list[str], wanted: str | None) -> str:
    """The one variable a file holds, or the one asked for."""
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None or wanted not in names:
        problem = f"has no variable '{wanted}'" if wanted else f"holds {len(names)} candidate variables"
        raise InputError(f"{problem}; set 'variable' to one of: {', '.join(names) or 'none found'}")
    return wanted
