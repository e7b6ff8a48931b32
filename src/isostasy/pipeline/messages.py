"""What to tell a user whose config does not fit the schema."""

import difflib
import re
import typing
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel

from isostasy.pipeline import schema


def closest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that an unknown one is most like, if any is like it."""
    close = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.55)
    return close[0] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a hint to follow the report of an unknown word."""
    known = list(known)
    if meant := closest(word, known):
        return f"did you mean '{meant}'?"
    return f"expected one of {', '.join(known)}"


def _keys_at(location: tuple[Any, ...]) -> list[str]:
    """The keys that are allowed where an unknown one stands."""

    def section(annotation: Any) -> Any:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(section, typing.get_args(annotation))), None)

    model: Any = schema.Config
    for part in ("world" if part == "body" else part for part in location):
        if part in model.model_fields:
            model = section(model.model_fields[part].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def explain(error: Any) -> str:
    """One of pydantic's errors as a line that names the key and what it allows."""
    is_list = schema.LIST in error["loc"]
    location = tuple(
        part for part in error["loc"] if part not in (schema.ONE, schema.LIST)
    )
    key = ".".join(
        str(part)
        for part in location
        if not re.fullmatch(r"Constants|literal\[.*", str(part))
    )
    if error["type"] == "extra_forbidden":
        known = _keys_at(location[:-1])
        if (
            location[:2] == ("inputs", "gravity")
            and location[-1] in schema.GravityEntry.model_fields
        ):
            return f"{key}: is an option of a grid, which needs a model under it: gravity: [egm2008-360, {{path: ...}}]"
        if location[:2] == ("inputs", "gravity") and is_list:
            known = list(schema.GravityEntry.model_fields)
        if len(location) == 1:
            known += [
                f"{name}.{inner}"
                for name in known
                for inner in _keys_at((name,))
                if inner == location[0]
            ]
        return f"{key}: unknown key; {suggestion(str(location[-1]), known)}"
    if error["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        return f"{key}: {error['input']!r} is not allowed; {suggestion(str(error['input']), choices)}"
    if error["type"] == "string_pattern_mismatch" and location[-1] != "sha256":
        return f"{key}: a name may hold only letters, digits, '_', '.' and '-', not {error['input']!r}"
    if error["type"] == "model_type":
        return f"{key}: expected a block of 'key: value' lines, not {error['input']!r}"
    return f"{key}: {error['msg'].removeprefix('Value error, ')}"
