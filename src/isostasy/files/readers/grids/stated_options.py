"""The options of an entry, checked against and completed by what its file says.

One rule holds for all of them. What the file says fills in an option that the user
left out, and an option that contradicts the file is refused. The entry's option
``check: false`` lets the user's word stand, unless the file's is firm.
"""

import warnings
from collections.abc import Mapping
from typing import Any

from isostasy.errors import InputError
from isostasy.files.readers.grids.quantities import QUANTITIES, Quantity, rules_for
from isostasy.labels import units
from isostasy.labels.self_description import Fact, SelfDescription
from isostasy.numerics.harmonics import Array

Options = Mapping[str, Any]

# These are inputs for any body. All others are inputs for the Earth alone.
_OF_ANY_BODY = ("gravity", "shape", "crustal density")

# We take the ellipsoid for sea level, although the two are up to 107 m apart. So
# heights that differ by no more than this, in km, count as the same.
_HEIGHT_TOLERANCE_KM = 0.11

_WAY_ON = "If you know better, set 'check: false'"


def complete(
    said: SelfDescription,
    quantity: str,
    given: Options,
    values: Array,
    *,
    partial: bool = False,
) -> dict[str, Any]:
    """Return the ``given`` options, with those that the file states filled in.

    ``values`` are as the file holds them, and ``partial`` says that they are to lie
    over another grid. An InputError is raised if the file holds another quantity, or
    if it contradicts an option.
    """
    _require_quantity(said, quantity, given)
    _require_body(said, quantity, given)
    if quantity == "Moho depth":
        _require_datum(said, given)

    # A unit such as "m below sea level" gives the direction too.
    options = {key: value for key, value in given.items() if value is not None}
    given_unit = units.parse(options.get("units"))
    if given_unit and given_unit.positive:
        options.setdefault("positive", given_unit.positive)

    # `quantities.convert` judges by the values whether 'units' may override this.
    if said.unit:
        options.setdefault("units", said.unit)

    kind = rules_for(quantity, partial=partial)
    for option, fact in facts_for(said, quantity, values).items():
        if option not in options:
            options[option] = fact.value
        elif option == "height_km":
            options[option] = _choose_height(said, fact, options)
        elif not _agree(kind, options[option], fact.value):
            # Values can rule out the file's own direction, as they can its unit.
            as_stated = {**options, option: fact.value}
            if option == "positive" and not kind.allows(values, as_stated):
                warnings.warn(
                    f"says that it counts {fact.value}, but 'positive' is "
                    f"{options['positive']}, and overrides that",
                    stacklevel=2,
                )
            else:
                _refuse_contradiction(option, fact, options)
    return options


def facts_for(said: SelfDescription, quantity: str, values: Array) -> dict[str, Fact]:
    """Return what a file says of each option that applies to a quantity."""
    facts: dict[str, Fact | None] = {}
    if said.unit_in_title and QUANTITIES[quantity].size_of(said.unit_in_title.value):
        facts["units"] = said.unit_in_title
    if usual_direction := QUANTITIES[quantity].positive:
        facts["positive"] = said.direction(values, usual_direction)
    if quantity == "gravity":
        facts["quantity"] = said.gravity
        facts["height_km"] = said.height_km
    elif quantity == "relief":
        facts["surface"] = said.surface
    elif quantity == "Moho depth":
        facts["datum"] = said.datum
    return {option: fact for option, fact in facts.items() if fact is not None}


def missing_for_gravity(options: Options) -> str | None:
    """Return a request for the options that a grid of gravity still lacks, if any."""
    choices = {"quantity": "anomaly or disturbance", "height_km": "a number or surface"}
    missing = [
        f"'{key}' ({text})" for key, text in choices.items() if key not in options
    ]
    if not missing:
        return None
    return f"does not say all of what it holds and where; set {' and '.join(missing)}"


def is_checked(options: Options) -> bool:
    """Tell whether an entry is to be checked, as it is without ``check: false``."""
    return options.get("check") is not False


def format_value(value: Any) -> str:
    """Return the value of an option as a config would have it."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def _agree(kind: Quantity, given: str, stated: str) -> bool:
    """Tell whether two values of an option are the same, or are units of one size."""
    if kind.size_of(stated):
        return kind.are_same_unit(given, stated)
    return given == stated


def _refuse(
    problem: str, options: Options, *, is_firm: bool, way_on: str = _WAY_ON
) -> None:
    """Raise an InputError, unless the evidence is weak and the user knows better."""
    if is_firm:
        raise InputError(problem)
    if is_checked(options):
        raise InputError(f"{problem}. {way_on}")


def _refuse_contradiction(option: str, fact: Fact, options: Options) -> None:
    """Refuse an option whose value is not the one that the file states."""
    given = format_value(options[option])
    problem = (
        f"'{option}' is {given}, but {fact.label} says "
        f"{format_value(fact.value)}; remove '{option}'"
    )
    way_on = f"If that label is wrong, keep '{option}: {given}' and set 'check: false'"
    _refuse(problem, options, is_firm=fact.is_firm, way_on=way_on)


def _require_quantity(said: SelfDescription, quantity: str, options: Options) -> None:
    """Refuse, or warn of, a file that calls its values another quantity."""
    objection = said.objection(quantity)
    if objection is None:
        return
    problem = (
        f"{objection.label} says that it holds {objection.term.name} and not the "
        f"{'free-air gravity' if quantity == 'gravity' else quantity}"
    )
    if objection.forbids:
        if objection.term.advice:
            problem += f"; {objection.term.advice}"
        _refuse(problem, options, is_firm=objection.is_firm)
    elif is_checked(options):
        warnings.warn(problem, stacklevel=2)


def _require_body(said: SelfDescription, quantity: str, options: Options) -> None:
    """Refuse a file of another body. The option ``body`` names the run's, if known."""
    wanted = options.get("body") if quantity in _OF_ANY_BODY else "the Earth"
    if wanted and said.body and said.body.value != wanted.lower().removeprefix("the "):
        raise InputError(f"{said.body.label} says that it does not belong to {wanted}")


def _require_datum(said: SelfDescription, options: Options) -> None:
    """Ask where a Moho counts from, if its file calls it a thickness.

    A thickness of the crust counts from the surface, and a depth from sea level. So
    many depths are published as thicknesses that the word alone cannot decide.
    """
    label = said.thickness
    datum = options.get("datum")
    if label is None or datum == "surface":
        return
    is_passing_mention = label.key in ("comment", "file_name")
    if not datum and not is_passing_mention:
        raise InputError(
            f"calls its values '{label.text}', and a thickness is not a depth below "
            "sea level; set 'datum' to surface, or to sea_level if they are depths all "
            "the same"
        )
    if not (datum and label.is_hint):
        warnings.warn(
            "is called a thickness, but is taken as a depth below sea level; if it is "
            "a thickness, set 'datum' to surface",
            stacklevel=2,
        )


def _choose_height(said: SelfDescription, fact: Fact, options: Options) -> float | str:
    """Return the ``height_km`` to use, where both the file and the user give one."""
    given: float | str = options["height_km"]
    if given == fact.value:
        return given

    # At sea the surface is at a height of 0, and on land only the file can be right.
    if given == "surface" and fact.value == 0 and (fact.is_firm or is_checked(options)):
        message = f"'height_km' is surface, but {fact.label} says 0, which is used"
        warnings.warn(message, stacklevel=2)
        return 0.0

    # Uneven heights beside the values may be a mere map of the relief.
    if fact.value == "surface" and not fact.is_firm:
        if is_checked(options):
            warnings.warn(
                f"'height_km' is {format_value(given)}, and is used; if the values lie "
                f"at {fact.label}, set it to surface",
                stacklevel=2,
            )
        return given

    heights = said.height_range_km or (fact.value,)
    if isinstance(given, str) or any(
        abs(height - given) > _HEIGHT_TOLERANCE_KM for height in heights
    ):
        _refuse_contradiction("height_km", fact, options)
    return given
