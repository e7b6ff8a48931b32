"""Checks of the arguments of the public functions.

Most take the arguments as keywords, as in ``require_numbers(radius=radius)``, so that
the `InputError` can name the one that is wrong.
"""

import os
import reprlib
from types import UnionType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from isostasy.body import Body
from isostasy.errors import InputError

# NumPy's codes for types: float, signed integer, unsigned integer and boolean.
_NUMBER_TYPES = "fiub"
_WHOLE_NUMBER_TYPES = "iub"


def without_none(**arguments: Any) -> dict[str, Any]:
    """Return the arguments that are not None, so that a check skips omitted ones."""
    return {name: value for name, value in arguments.items() if value is not None}


def require_numbers(**arguments: Any) -> None:
    """Refuse any argument that is neither a number nor an array of numbers."""
    for name, value in arguments.items():
        try:
            is_numeric = np.asarray(value).dtype.kind in _NUMBER_TYPES
        except ValueError:
            # The rows of a nested list differ in length.
            is_numeric = False
        if not is_numeric:
            _refuse(name, value, "a number, or an array of numbers")


def require_fields(**arguments: Any) -> None:
    """Refuse any argument that cannot be a quantity which varies with position.

    Such a *field* is a constant, a grid or coefficients, and its shape is checked
    later. Unlike `require_numbers`, this check lets None pass, so a field may be
    optional.
    """
    for name, value in arguments.items():
        try:
            np.asarray(value, float)
        except (TypeError, ValueError):
            _refuse(name, value, "a number or a grid")


def require_coefficients(**arguments: Any) -> None:
    """Refuse any argument that lacks the three axes of spherical harmonic coefficients.

    The axes are cosine or sine, degree and order. Their lengths are not checked.
    """
    for name, value in arguments.items():
        if getattr(value, "ndim", None) != 3:
            _refuse(name, value, "an array of shape (2, L+1, L+1)")


def require_whole_numbers(**arguments: Any) -> None:
    """Refuse any argument that is not a single integer. Its sign is not checked."""
    for name, value in arguments.items():
        is_array = np.ndim(value) > 0
        if is_array or np.asarray(value).dtype.kind not in _WHOLE_NUMBER_TYPES:
            _refuse(name, value, "a whole number")


def require_paths(**arguments: Any) -> None:
    """Refuse any argument that cannot name a file."""
    require(str | os.PathLike, "a path", **arguments)


def require_body(body: Any) -> None:
    """Refuse an argument ``body`` that is not a `Body`, such as a planet's name."""
    require(Body, "a Body, such as isostasy.MOON", body=body)


def require(allowed: type | UnionType, expected: str, /, **arguments: Any) -> None:
    """Refuse any argument that is not an instance of the ``allowed`` class or classes.

    ``expected`` names those classes in the error, in words such as "a path".
    """
    for name, value in arguments.items():
        if not isinstance(value, allowed):
            _refuse(name, value, expected)


def require_choice(choices: tuple[str, ...], /, **options: str | None) -> None:
    """Refuse any option that is given, but is none of the ``choices``."""
    for name, value in options.items():
        if value not in (None, *choices):
            raise InputError(f"'{name}' is {value!r}: expected {' or '.join(choices)}")


def broadcast(names: str, *values: Any) -> tuple[NDArray[np.float64], ...]:
    """Return coordinates as float arrays of one shape, or refuse them.

    ``names`` is what the error calls them, such as "lon and lat".
    """
    try:
        arrays = [np.asarray(value, float) for value in values]
        return tuple(np.broadcast_arrays(*arrays))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{names} must be numbers, and equally many ({error})"
        ) from None


def _refuse(name: str, value: Any, expected: str) -> NoReturn:
    """Raise an `InputError` that names an argument and shows its value, shortened."""
    raise InputError(f"{name}: expected {expected}, not {reprlib.repr(value)}")
