"""Choose the columns of a table of picks by their names.

A column is chosen only if its whole name is understood. Each role has a function that
ranks such columns, and the best one plays the role. If two are equally good, or if a
required role has none, the user is asked for ``columns``.
"""

from isostasy.errors import InputError
from isostasy.files.readers.tables import columns, doubts
from isostasy.files.readers.tables.columns import AXES, REQUIRED, Chosen, Column
from isostasy.files.readers.tables.pick_names import (
    DEPTH_RANKS,
    VAGUE_SUBJECTS,
    YEAR_SUBJECTS,
)
from isostasy.labels import names

Ranks = dict[Column, tuple[float, ...]]
"""The columns that could play a role. The one with the lowest rank is the best."""


def choose(table: list[Column], given: Chosen) -> Chosen:
    """Complete the user's choice with the position, depth, sigma and year of a pick."""
    chosen = dict(given)
    rivals = {}
    for role in REQUIRED:
        best = best_columns(role, table, chosen)
        if len(best) == 1:
            chosen[role] = best[0]
        else:
            rivals[role] = best
    if rivals:
        guessed = columns.guess(table, chosen)
        raise InputError(doubts.describe_unsettled(rivals, table, given, guessed))

    for role in ("sigma", "year"):
        best = best_columns(role, table, chosen)
        if len(best) > 1:
            guessed = {role: best[0]}
            message = doubts.describe_unsettled({role: best}, table, given, guessed)
            raise InputError(message)
        if best:
            chosen[role] = best[0]
    return chosen


def best_columns(role: str, table: list[Column], chosen: Chosen) -> list[Column]:
    """Return the columns that suit a role best. There may be none, or several."""
    if role in chosen:
        return [chosen[role]]

    free = columns.unused(table, chosen)
    if role in AXES:
        ranks = _rank_coordinates(free, role)
    elif role == "depth":
        ranks = _rank_depths(free)
    elif role == "sigma":
        ranks = _rank_sigmas(free, table, chosen["depth"])
    else:
        return [column for column in free if column.length.subject in YEAR_SUBJECTS]

    lowest = min(ranks.values(), default=None)
    return [column for column in ranks if ranks[column] == lowest]


def _rank_coordinates(free: list[Column], axis: str) -> Ranks:
    """Rank the columns of one axis: numbers before letters, and plain names first."""
    ranks: Ranks = {}
    for column in free:
        name = column.angle
        if name.axis == axis and not name.part and not name.leftover:
            ranks[column] = (not column.is_numeric, not name.is_plain)
    return ranks


def _rank_depths(free: list[Column]) -> Ranks:
    """Rank the columns that could hold the Moho by how explicit their names are."""
    lengths = [column for column in free if not column.length.is_error]
    ranks: Ranks = {}
    for column in lengths:
        if column.length.subject in DEPTH_RANKS:
            ranks[column] = (DEPTH_RANKS[column.length.subject],)

    # A vague name such as "depth" is no better than one that speaks of the Moho in
    # words that are not understood, or whose values suit it, so the two tie.
    if ranks and all(column.length.subject in VAGUE_SUBJECTS for column in ranks):
        vague = min(ranks, key=lambda column: ranks[column])
        rivals = [
            column
            for column in lengths
            if column not in ranks and _may_be_moho(column, vague)
        ]
        ranks |= dict.fromkeys(rivals, min(ranks.values()))
    return ranks


def _may_be_moho(column: Column, vague: Column) -> bool:
    """Return whether a column could be the Moho, as well as a vaguely named one."""
    name = column.length
    if not column.is_numeric or name.is_other_quantity:
        return False

    # What is shallower than a depth with a stated unit lies within the crust.
    is_within_crust = vague.length.unit and column.typical_km <= vague.typical_km
    return name.mentions_moho or (column.resembles_moho and not is_within_crust)


def _rank_sigmas(free: list[Column], table: list[Column], depth: Column) -> Ranks:
    """Rank the columns that could hold the uncertainty of the depth.

    First come those that name the depth's own subject, and then those that name
    another word for the Moho. A bare ``error`` comes last, and counts by its place.
    """
    errors = [column for column in free if column.length.is_sigma]
    bare = [column for column in errors if not column.length.subject]
    bare_numbers = [column for column in bare if column.has_numbers]
    is_only_one = len(bare_numbers) == 1
    subjects = _subjects_of_sigma(free, depth)

    ranks: Ranks = {}
    for column in errors:
        name = column.length
        if name.subject in subjects:
            ranks[column] = (0, subjects[name.subject], name.sigma_count)
        elif column in bare and column.index == depth.index + 1:
            ranks[column] = (1,)
        elif column in bare_numbers and _stands_apart(column, table, is_only_one):
            ranks[column] = (2, name.sigma_count)
    return ranks


def _subjects_of_sigma(free: list[Column], depth: Column) -> dict[str, int]:
    """Return the rank of each subject that the name of the depth's error may have."""
    subjects = DEPTH_RANKS.copy()

    # "Depth error" belongs to a sensor's "Depth (m)", and not to "Moho (km)" beside it.
    for column in free:
        name = column.length
        if not name.is_error and name.unit not in (None, depth.length.unit):
            subjects.pop(name.subject, None)

    if depth.length.subject:
        subjects[depth.length.subject] = -1
    return subjects


def _stands_apart(error: Column, table: list[Column], is_only_one: bool) -> bool:
    """Return whether a bare ``error`` cannot belong to the column before it.

    After a coordinate it could be that coordinate's, but hardly if it is the only one.
    """
    if error.index == 0:
        return True
    before = table[error.index - 1]
    has_own_unit = error.length.unit not in (None, before.length.unit)
    follows_position = is_only_one and names.axis_of(before.name) is not None
    return not before.is_numeric or has_own_unit or follows_position
