"""Coefficients in binary files: MATLAB's .mat, NumPy's .npy, .bshc and netCDF."""

import io
import numbers
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE, MAX_WHOLE_BYTES
from isostasy.files.readers.coefficients.table import CoefficientTable, Collector
from isostasy.files.readers.parsing import netcdf, notation, streams

COMPLEX_REFUSAL = (
    "its coefficients are complex; save real ones, as pyshtools' "
    "convert(kind='real') makes them"
)
"""The message for a file of complex coefficients, in any format."""

# A row holds n, m, C and S, and perhaps the errors of C and S.
_ROW_LENGTHS = (4, 6)

# A .bshc file is a sequence of little-endian doubles.
_DOUBLE = np.dtype("<f8")


def read_array_file(
    stream: IO[bytes], kind: str, lmax: int | None, variable: str | None
) -> CoefficientTable:
    """Read a file of the ``kind`` "npy" or "mat". Neither states any constants.

    ``variable`` names the array to read, in a .mat file that has several.
    """
    content = io.BytesIO(streams.read_all(stream, MAX_WHOLE_BYTES))
    try:
        if kind == "npy":
            arrays = {"array": np.load(content, allow_pickle=False)}
        else:
            arrays = _matlab_matrices(content)
    except Exception as error:
        # Both libraries raise many kinds of error on a damaged file.
        raise InputError(
            f"is not a readable .{kind} file; MATLAB must save it as -v7 ({error})"
        ) from None
    name = netcdf.choose_variable(list(arrays), variable)
    if not isinstance(arrays[name], np.ndarray):
        raise InputError(f"'{name}' is a sparse matrix; save it as a full one")
    return _from_array(arrays[name], lmax)


def _matlab_matrices(content: IO[bytes]) -> dict[str, Any]:
    """Return the variables of a .mat file that are large enough to hold a row."""
    # SciPy is slow to import, and few files need it.
    from scipy.io import loadmat

    return {
        name: value
        for name, value in loadmat(content).items()
        if np.ndim(value) >= 2 and np.size(value) >= min(_ROW_LENGTHS)
    }


def _from_array(array: NDArray[Any], lmax: int | None) -> CoefficientTable:
    """Read rows of n, m, C, S, or an array of shape (2, degrees, orders)."""
    if array.dtype.kind == "c":
        raise InputError(COMPLEX_REFUSAL)
    if array.dtype.kind not in "fiu":
        raise InputError("does not hold real numbers")

    # Turn the second layout, which is pyshtools' and ours, into the first.
    if array.ndim == 3 and array.shape[:2] == (2, array.shape[2]):
        if np.triu(array, 1).any():
            raise InputError(
                "has values at orders above the degree; expected "
                "[cos|sin, degree, order]"
            )
        degrees, orders = np.tril_indices(array.shape[2])
        cosines, sines = array[:, degrees, orders]
        array = np.column_stack([degrees, orders, cosines, sines])

    if array.ndim != 2 or array.shape[1] not in _ROW_LENGTHS or array.size == 0:
        raise InputError(
            f"holds an array of shape {array.shape}: expected rows of n, m, C, S"
        )
    row_numbers = np.arange(1.0, len(array) + 1)
    collector = Collector(lmax)
    collector.add(row_numbers, array.astype(float))
    return collector.finish()


def read_pyshtools_netcdf(stream: IO[bytes], lmax: int | None) -> CoefficientTable:
    """Read a netCDF file of pyshtools, which packs C and S into one square matrix.

    Cₙₘ stands in row n and column m, so on or below the diagonal. Sₙₘ stands in row
    m − 1 and column n, so above it.
    """
    with netcdf.opened(stream) as dataset:
        if "coeffs" not in dataset or dataset["coeffs"].ndim != 2:
            raise InputError("is a netCDF file without pyshtools' variable 'coeffs'")
        packed = np.asarray(dataset["coeffs"].values)
        attributes = {**dataset.attrs, **dataset["coeffs"].attrs}

    if packed.shape[0] != packed.shape[1]:
        raise InputError(
            f"has 'coeffs' of shape {packed.shape}: expected a square matrix"
        )
    cosines = np.tril(packed)
    sines_from_order_1 = np.triu(packed, 1).T
    sines = np.roll(sines_from_order_1, 1, axis=1)
    table = _from_array(np.stack([cosines, sines]), lmax)

    # Take out the Condon-Shortley phase (−1)ᵐ, which geodesy does not use.
    if "csphase" in attributes and _number_in(attributes, "csphase") == -1:
        orders = np.arange(table.coefficients.shape[-1])
        table.coefficients *= (-1.0) ** orders

    for attribute, key in (("GM", "gm"), ("r0", "radius")):
        if attribute in attributes:
            table.stated[key] = _number_in(attributes, attribute)
    for attribute, key in (("normalization", "normalisation"), ("units", "units")):
        if attribute in attributes:
            table.stated[key] = str(attributes[attribute])
    return table


def _number_in(attributes: dict[str, Any], name: str) -> float:
    """Return an attribute that must be one number, though it may be stored as text."""
    value = attributes[name]
    if isinstance(value, numbers.Real):
        return float(value)
    number = notation.number(str(value))
    if number is None:
        raise InputError(f"has the {name} '{str(value)[:40]}', which is not a number")
    return number


def read_bshc(stream: IO[bytes], lmax: int | None) -> CoefficientTable:
    """Read a .bshc file, the format of Curtin University's Earth2014.

    Two doubles give the first and the last degree. All the C follow, degree by degree
    and within a degree by order, and then all the S in the same way.
    """
    first, last = np.frombuffer(stream.read(2 * _DOUBLE.itemsize), _DOUBLE)
    are_in_range = 0 <= first <= min(last, 2) and last <= MAX_DEGREE
    if not (are_in_range and first.is_integer() and last.is_integer()):
        raise InputError(
            f"spans degrees {first:g} to {last:g}: expected 0 to at most {MAX_DEGREE}"
        )
    first_degree = int(first)
    file_degree = int(last)
    kept_degree = file_degree if lmax is None else min(file_degree, lmax)

    # The degrees that are not kept are read too, to see that the file is whole.
    coefficients = np.zeros((2, kept_degree + 1, kept_degree + 1))
    for cosines_or_sines in coefficients:
        for degree in range(first_degree, file_degree + 1):
            byte_count = (degree + 1) * _DOUBLE.itemsize
            content = stream.read(byte_count)
            if len(content) < byte_count:
                raise InputError(
                    f"is incomplete: it ends in degree {degree} of {file_degree}"
                )
            if degree <= kept_degree:
                cosines_or_sines[degree, : degree + 1] = np.frombuffer(content, _DOUBLE)

    has_surplus = bool(stream.read(1))
    if has_surplus or not np.isfinite(coefficients).all():
        raise InputError(
            "is damaged: it holds NaN, or more values than its degree implies"
        )
    return CoefficientTable(coefficients, file_degree, first_degree)
