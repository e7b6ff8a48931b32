"""Plain checks of the arguments of the public functions. Each error names the argument."""

import os
import reprlib
from types import UnionType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from isostasy.body import Body
from isostasy.errors import InputError


def given(**arguments: Any) -> dict[str, Any]:
    """Return those optional arguments that are not None."""
    return {name: value for name, value in arguments.items() if value is not None}


def require_numbers(**arguments: Any) -> None:
    """Refuse any argument that is neither a number nor an array of numbers."""
    for name, value in arguments.items():
        try:
            is_numeric = np.asarray(value).dtype.kind in "fiub"
        except ValueError:  # the rows of a nested list differ in length
            is_numeric = False
        if not is_numeric:
            _refuse(name, value, "a number, or an array of numbers")


def require_fields(**arguments: Any) -> None:
    """Refuse any argument that NumPy cannot turn into a constant or a grid."""
    for name, value in arguments.items():
        try:
            np.asarray(value, float)
        except (TypeError, ValueError):
            _refuse(name, value, "a number or a grid")


def require_coefficients(**arguments: Any) -> None:
    """Refuse any argument that is no array of spherical harmonic coefficients."""
    for name, value in arguments.items():
        if getattr(value, "ndim", None) != 3:
            _refuse(name, value, "an array of shape (2, L+1, L+1)")


def require_whole_numbers(**arguments: Any) -> None:
    """Refuse any argument that cannot be a count or a degree."""
    for name, value in arguments.items():
        if np.ndim(value) or np.asarray(value).dtype.kind not in "iub":
            _refuse(name, value, "a whole number")


def require_paths(**arguments: Any) -> None:
    """Refuse any argument that cannot name a file."""
    require(str | os.PathLike, "a path", **arguments)


def require_body(body: Any) -> None:
    """Refuse an argument ``body`` that is no `Body`, such as the name of one."""
    require(Body, "a Body, such as isostasy.MOON", body=body)


def require(kind: type | UnionType, expected: str, /, **arguments: Any) -> None:
    """Refuse any argument that is not of a class, which ``expected`` puts into words."""
    for name, value in arguments.items():
        if not isinstance(value, kind):
            _refuse(name, value, expected)


def broadcast(names: str, *values: Any) -> tuple[NDArray[np.float64], ...]:
    """Return some coordinates as arrays of one shape. An error calls them ``names``."""
    try:
        arrays = [np.asarray(value, float) for value in values]
        return tuple(np.broadcast_arrays(*arrays))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{names} must be numbers, and equally many ({error})"
        ) from None


def _refuse(name: str, value: Any, expected: str) -> NoReturn:
    raise InputError(f"{name}: expected {expected}, not {reprlib.repr(value)}")
