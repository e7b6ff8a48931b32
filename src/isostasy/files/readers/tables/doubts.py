"""What to tell the user when the names of a table's columns leave some doubt.

``columns`` settles which column plays a role. It does not change what the rest of the
column's name says, so a column in radians or in seconds is refused even then.
"""

import re

from isostasy.errors import InputError
from isostasy.files.readers.tables import columns
from isostasy.files.readers.tables.columns import AXES, Chosen, Column
from isostasy.labels import names

_MEANINGS = {
    "lon": "a pick's longitude in degrees east",
    "lat": "a pick's latitude in degrees north",
    "depth": "the depth of the Moho",
}


def describe_unsettled(
    rivals: dict[str, list[Column]],
    table: list[Column],
    given: Chosen,
    guessed: Chosen,
) -> str:
    """Return the message for roles that have no column, or several.

    ``rivals`` holds the equally good columns of each such role. The message ends in a
    line of config with the ``given`` and the ``guessed`` columns, unless a guess could
    not be read even then. In that case it says why.
    """
    role, best = next(iter(rivals.items()))
    all_names = [column.name for column in table]
    if best:
        best_names = [column.name for column in best]
        cause = f"the columns {best_names} could each be the {role}"
    elif rivals.keys() >= set(AXES):
        cause = f"has no longitude and latitude that are understood among {all_names}"
    else:
        cause = f"has no {role} column whose name is understood among {all_names}"

    for guessed_role, column in guessed.items():
        obstacle = _obstacle(guessed_role, column)
        if obstacle:
            return f"{cause}. '{column.name}' {obstacle}"
    return f"{cause}; {columns.advise(given | guessed)}"


def _obstacle(role: str, column: Column) -> str | None:
    """Return what a column's name says that keeps it from a role, or None."""
    name = column.length
    if role in AXES:
        return names.why_not_degrees(column.name, role)
    if role in ("depth", "sigma") and name.foreign_spread:
        return (
            f"says '{name.foreign_spread}', where a length or its standard deviation "
            "is expected; convert it and rename it, or put another column in 'columns'"
        )
    if role in ("depth", "sigma") and name.foreign_unit:
        return (
            f"says '{name.foreign_unit}', where km, m or ft are expected; convert it "
            "and rename it, or put another column in 'columns'"
        )
    return None


def require_readable(chosen: Chosen, *, has_units_option: bool) -> None:
    """Refuse a chosen column whose name says that it is in a form that we cannot read.

    The option ``units`` can state the size of a unit of depth that we do not know.
    """
    for role, column in chosen.items():
        obstacle = _obstacle(role, column)
        is_settled = has_units_option and role == "depth"
        if obstacle and not is_settled:
            raise InputError(f"'{column.name}' {obstacle}")


def ignored_words(chosen: Chosen) -> list[str]:
    """Return a warning for each chosen column whose name speaks against its role."""
    messages = []
    for role, meaning in _MEANINGS.items():
        column = chosen[role]
        is_doubtful = column.length.is_other_quantity or column.length.is_unmeasured
        if role in AXES:
            is_doubtful = is_doubtful or _has_unknown_unit(column, role)
        if is_doubtful:
            messages.append(
                f"'{column.name}' is read as {meaning}, although its name may say "
                "otherwise; if that is right, rename the column to be rid of this"
            )
    return messages


def _has_unknown_unit(column: Column, axis: str) -> bool:
    """Return whether a coordinate's brackets hold words that are not understood."""
    unit = re.search(r"[(\[°º].*", column.name)
    return unit is not None and names.axis_of(f"{axis} {unit[0]}") is None


def unused_errors(table: list[Column], chosen: Chosen, given: Chosen) -> list[str]:
    """Return a warning for each unused column that could be the depth's uncertainty."""
    if "sigma" in given:
        return []

    messages = []
    for column in columns.unused(table, chosen):
        has_digits = any(re.search(r"\d", cell) for cell in column.cells)
        if not column.length.looks_like_error or not has_digits:
            continue
        if _is_error_of_another(column, table, chosen):
            continue

        obstacle = _obstacle("sigma", column)
        if obstacle:
            messages.append(f"'{column.name}' is not used, since it {obstacle}")
        else:
            option = columns.as_option(given | {"sigma": column})
            messages.append(
                f"'{column.name}' may not be the depth's standard deviation, and is "
                f"not used; if it is, set columns: {option}"
            )
    return messages


def _is_error_of_another(error: Column, table: list[Column], chosen: Chosen) -> bool:
    """Return whether an uncertainty plainly belongs to something other than the depth.

    Its name may say so. So does its place, once the depth has an uncertainty.
    """
    owner = error
    if not error.length.subject and "sigma" in chosen and error.index > 0:
        owner = table[error.index - 1]
    return owner.length.is_other_quantity or owner.angle.axis is not None
