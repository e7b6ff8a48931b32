"""The exceptions that users are expected to handle, and how a wrongly typed argument becomes one."""

import dataclasses
import functools
import inspect
import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping
from types import UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    ParamSpec,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

_P = ParamSpec("_P")
_R = TypeVar("_R")


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names it and the cause.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.read_grid("absent.nc")
    Traceback (most recent call last):
    isostasy.errors.InputError: absent.nc: no such file
    """


class ConvergenceError(RuntimeError):
    """An iteration diverged or ran out of steps where a solution was required.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.Solution(None, "diverged").require("my inversion")
    Traceback (most recent call last):
    isostasy.errors.ConvergenceError: my inversion diverged after 0 iterations
    """


class WorkflowError(RuntimeError):
    """A job of `run` failed for another reason than its input, such as lack of memory or a full disk.

    Examples
    --------
    >>> import isostasy
    >>> try:
    ...     run = isostasy.run({"degree": 20}, "gravity")
    ... except isostasy.WorkflowError as error:
    ...     print(error)
    ... else:
    ...     print(run.folder.name, "is complete")
    default is complete
    """


def public(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """If a call fails and an argument does not have its annotated type, say so. Any other failure is left as it is."""

    @functools.wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        try:
            return function(*args, **kwargs)
        except (TypeError, ValueError, AttributeError, LookupError) as error:
            if isinstance(error, InputError):
                raise
            hints, given = (
                get_type_hints(function),
                inspect.signature(function).bind(*args, **kwargs).arguments,
            )
            if dataclasses.is_dataclass(own := given.pop("self", None)):
                hints, given = get_type_hints(type(own)) | hints, vars(own) | given
            wrong = [
                f"{name} = {reprlib.repr(value)}"
                for name, value in given.items()
                if not _fits(value, hints.get(name, Any))
            ]
            if not wrong:
                raise
            raise InputError(
                f"{function.__qualname__.removesuffix('.__post_init__')}: wrong type of argument: {'; '.join(wrong)}"
            ) from error

    return checked


def _fits(value: Any, hint: Any) -> bool:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if kind in (Annotated, Literal):
        return _fits(value, parts[0]) if kind is Annotated else value in parts
    kind = {float: numbers.Real, int: numbers.Integral}.get(kind, kind)
    if kind is Any or not isinstance(kind, type):
        return True
    if not isinstance(value, kind):
        return False
    if dataclasses.is_dataclass(value):
        return all(
            _fits(getattr(value, name), part)
            for name, part in get_type_hints(type(value)).items()
        )
    if isinstance(value, Mapping) and parts:
        return all(
            _fits(key, parts[0]) and _fits(item, parts[1])
            for key, item in value.items()
        )
    if hasattr(value, "dtype"):
        return bool(value.dtype.kind in "fiub")
    if (
        isinstance(value, tuple)
        and kind is tuple
        and parts
        and ... not in parts
        and len(value) != len(parts)
    ):
        return False
    return (
        not parts
        or not isinstance(value, Iterable)
        or all(_fits(item, parts[0]) for item in value)
    )
