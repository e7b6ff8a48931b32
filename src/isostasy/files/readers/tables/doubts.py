"""What to tell the user when the names of a table's columns leave some doubt.

``columns`` settles which column plays a role. It does not change what the rest of the
column's name says, so a column in radians or in seconds is refused even then.
"""

import re

from isostasy.errors import InputError
from isostasy.files.readers.tables import columns
from isostasy.files.readers.tables.columns import AXES, Chosen, Column
from isostasy.files.readers.tables.pick_names import DEPTH_RANKS
from isostasy.labels import names

_MEANINGS = {
    "lon": "a longitude in degrees east",
    "lat": "a latitude in degrees north",
    "depth": "the depth of the Moho",
    "sigma": "one standard deviation",
}

# Numbers that are typically under this share of the depth could be its uncertainty.
_LARGEST_SIGMA_SHARE = 0.25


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
    cause = describe_rivals(rivals, table)
    for guessed_role, column in guessed.items():
        obstacle = _obstacle(guessed_role, column)
        if obstacle:
            return f"{cause}. '{column.name}' {obstacle}"
    return f"{cause}; {columns.advise(given | guessed)}"


def describe_rivals(rivals: dict[str, list[Column]], table: list[Column]) -> str:
    """Say that the first of some roles has no column, or which ones tie for it."""
    role, best = next(iter(rivals.items()))
    all_names = [column.name for column in table]
    if best:
        best_names = [column.name for column in best]
        return f"the columns {best_names} could each be the {role}"
    if rivals.keys() >= set(AXES):
        return f"has no longitude and latitude that are understood among {all_names}"
    return f"has no {role} column whose name is understood among {all_names}"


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
        if role in chosen and _is_doubtful(role, chosen):
            messages.append(
                f"'{chosen[role].name}' is read as {meaning}, although its name may "
                "say otherwise; if that is right, rename the column to be rid of this"
            )
    return messages


def _is_doubtful(role: str, chosen: Chosen) -> bool:
    """Return whether the name of a role's column may change what its numbers mean."""
    column = chosen[role]
    name = column.length
    if role == "sigma":
        # A number that the depth's name does not have may count standard deviations.
        unknown = set(name.subject_words) - set(chosen["depth"].length.subject_words)
        return bool(re.search(r"\d", "".join(unknown)))
    if name.is_other_quantity or name.is_unmeasured:
        return True
    if role == "depth":
        return False

    # Any unknown word could say west or south, unless the cells show their side. In
    # brackets, it could be a unit or a notation too.
    unit = re.search(r"[(\[°º].*", column.name)
    has_unknown_unit = unit is not None and not names.axis_of(f"{role} {unit[0]}")
    is_side_open = column.is_bare and f"{role}_hemisphere" not in chosen
    return has_unknown_unit or (is_side_open and bool(column.angle.leftover))


def unused_errors(table: list[Column], chosen: Chosen, given: Chosen) -> list[str]:
    """Return a warning for each unused column that could be the depth's uncertainty."""
    if "sigma" in given:
        return []

    beside_depth = _small_numbers_after_depth(table, chosen)
    messages = []
    for column in columns.unused(table, chosen):
        has_digits = any(re.search(r"\d", cell) for cell in column.cells)
        is_suspect = column.length.looks_like_error or column is beside_depth
        if not is_suspect or not has_digits:
            continue
        if _is_error_of_another(column, table, chosen):
            continue

        obstacle = _obstacle("sigma", column)
        if obstacle:
            messages.append(f"'{column.name}' is not used, since it {obstacle}")
        else:
            option = columns.as_option(given | {"sigma": column})
            messages.append(
                f"{column.name or column.key!r} may not be the depth's standard "
                f"deviation, and is not used; if it is, set columns: {option}"
            )
    return messages


def _small_numbers_after_depth(table: list[Column], chosen: Chosen) -> Column | None:
    """Return the column after a depth that has no sigma, if it could hold one."""
    depth = chosen["depth"]
    later = [
        column for column in table[depth.index + 1 :] if set(column.cells) != {"±"}
    ]
    if "sigma" in chosen or not depth.name or not later:
        return None

    column = later[0]
    is_a_depth = column.length.subject in DEPTH_RANKS or column.length.is_unmeasured
    is_open = column.is_unexplained and not is_a_depth
    is_small = 0 < column.typical_km < _LARGEST_SIGMA_SHARE * depth.typical_km
    return column if is_open and is_small and not column.has_negatives else None


def _is_error_of_another(error: Column, table: list[Column], chosen: Chosen) -> bool:
    """Return whether an uncertainty plainly belongs to something other than the depth.

    Its name may say so. So does its place, once the depth has an uncertainty.
    """
    owner = error
    if not error.length.subject and "sigma" in chosen and error.index > 0:
        owner = table[error.index - 1]
    return owner.length.is_other_quantity or owner.angle.axis is not None
