"""What a file or a DataArray says of its own values, as facts.

A reader collects what a file says, uninterpreted, in a mapping of attributes. This
module alone interprets them, for every format. The keys that it knows are:

    name             of the variable, the column or the band
    long_name, standard_name, units, positive     as in the CF conventions
    title, comment   free text about the whole file
    functional, body      as in ICGEM's header
    height_over_ell  the height of all the values, as a number of m or with a unit
    height_range     the lowest and the highest of a column of heights, in m
    heights_beside   the same, of a variable or column that might also be the relief
    height           or a name like it: a height with its unit

The evidence is ranked. A header's key or a standard name comes from a fixed vocabulary,
and is *firm*. A long name or a name describes the values, but people choose it freely.
A title, a comment or the file's name is only a *hint*, because it may speak of other
variables or of a whole study. The strongest label that speaks of a fact decides it.
"""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isostasy.errors import InputError
from isostasy.labels import heights, units, vocabulary
from isostasy.labels.vocabulary import Term, mentions

# The labels from the strongest to the weakest, each with what a message calls it.
_SOURCES = {
    "functional": "functional",
    "standard_name": "standard name",
    "long_name": "long name",
    "name": "variable",
    "title": "title",
    "comment": "comment",
    "file_name": "file name",
}
_FIRM_KEYS = ("functional", "standard_name")
_HINT_KEYS = ("title", "comment", "file_name")

# A message quotes this many characters of a label, since a comment can fill pages.
_LONGEST_QUOTE = 80

# The words for each value of an option.
_GRAVITY_WORDS = {"disturbance": r"disturbances?", "anomaly": r"free ?air\w*|faa"}
_SURFACE_WORDS = {
    "ice": r"ice (sheet )?(surface|top|elevation)|(top|surface) of( the)? ice"
    r"|etopo (1 ice|2022 .* surface)",
    "bedrock": r"(?<!on the )(?<!sea )(bed(?! machine)|bedrock)|subglacial"
    r"|(sub|under|beneath|below)( the)? ice",
}
_DIRECTION_WORDS = {
    "down": r"depths?|deptho",
    "up": r"heights?|elevations?|altitude|e?topo\w*|terrain|land",
}
_MEASURE_WORDS = {"thickness": r"\w*thick\w*", "depth": r"depths?"}
_EXPLICIT_DIRECTION_WORDS = {
    "down": r"positive down(wards?)?",
    "up": r"positive up(wards?)?",
}

_UNIT_IN_BRACKETS = r"[\[(]([^\[(]+?)[\])]"

# After a number, as in "gravity at 10 km", the last word is not the values' unit.
_NOT_AFTER_NUMBER = r"(?<![_ .]\d)(?<!\d\d)"
_UNIT_AS_LAST_WORD = _NOT_AFTER_NUMBER + r"[_ ]((?i:m|km|ft|myr|ma|mgal|ugal|gu))$"

# In brackets, "30 m" is a resolution or a height, and not a unit.
_RESOLUTION = r"[1-9][\d.]* ?k?m"

# No ground is higher than this, in km, so heights above it are not those of a surface.
_HIGHEST_GROUND_KM = 9

# The range of the option ``height_km``, from the lowest land to the top of low orbits.
_POSSIBLE_HEIGHTS_KM = (-1, 2000)


@dataclass(frozen=True)
class Label:
    """One text by which a file describes its values, and the key that it came under."""

    key: str
    text: str

    def __str__(self) -> str:
        """Name the label in a message, as in: its title 'Bouguer anomaly'."""
        text = " ".join(self.text.split())
        if len(text) > _LONGEST_QUOTE:
            text = text[:_LONGEST_QUOTE] + "..."
        return f"its {_SOURCES.get(self.key, self.key)} '{text}'"

    @property
    def is_hint(self) -> bool:
        """Whether it is about the whole file, and may not be about these values."""
        return self.key in _HINT_KEYS

    @cached_property
    def subject(self) -> str:
        """The words that say what the values are, in lower case."""
        return vocabulary.subject_of(self.text)

    @cached_property
    def specific_terms(self) -> list[Term]:
        """The quantities that it names beyond doubt."""
        return vocabulary.specific_terms(self.subject, of_values=not self.is_hint)

    @property
    def terms(self) -> list[Term]:
        """The quantities that it names, or else the one that it suggests."""
        # In "gravity and topography", the vague word stands for a quantity of its own.
        if self.specific_terms and not mentions("and", self.subject):
            return self.specific_terms
        vague = vocabulary.vague_terms(self.subject, of_values=not self.is_hint)
        return list(dict.fromkeys(self.specific_terms + vague))


@dataclass(frozen=True)
class Fact:
    """One thing that a file says, the label that says it, and whether that is firm."""

    value: Any
    label: Label
    is_firm: bool = False


@dataclass(frozen=True)
class Objection:
    """A label that names another quantity than the one that is wanted.

    It ``forbids`` the use of the values if it is firm, or if the values of the two
    quantities are too much alike to tell. Otherwise it is worth a warning.
    """

    label: Label
    term: Term
    forbids: bool

    @property
    def is_firm(self) -> bool:
        """Whether the label comes from a fixed vocabulary."""
        return self.label.key in _FIRM_KEYS


class SelfDescription:
    """The facts that some attributes state. Each is None where they do not say.

    Parameters
    ----------
    attrs
        The attributes, under the keys that this module lists. Others are ignored.
    name
        The name of a DataArray, which is not among its attributes.
    file_name
        The name of the file, without its folder.

    Examples
    --------
    >>> said = SelfDescription({"long_name": "Free-air anomaly, height 10 km [gu]"})
    >>> said.unit, said.gravity.value, said.height_km.value
    ('gu', 'anomaly', 10.0)
    >>> SelfDescription({}, name="geoid").objection("relief").forbids
    True
    """

    def __init__(
        self,
        attrs: Mapping[Any, Any],
        name: Hashable | None = None,
        file_name: str = "",
    ) -> None:
        self.attrs = {"name": name, **attrs, "file_name": file_name}
        for key, value in attrs.items():
            if str(key).lower() in ("units", "unit") and not self._text("units"):
                self.attrs["units"] = value
        self.labels = [
            Label(key, self._text(key)) for key in _SOURCES if self._text(key)
        ]

        # A functional is a complete definition, to which no hint can add anything.
        if self._text("functional"):
            self.labels = self._own_labels

    @property
    def unit(self) -> str | None:
        """The unit of the values as it is spelt, whether or not it is a known one."""
        if self._text("units"):
            return self._text("units")

        # A known unit may stand in brackets, or be the last word of a name.
        for key in ("long_name", "name"):
            text = self._text(key)
            spellings = re.findall(_UNIT_IN_BRACKETS, text)
            spellings += re.findall(_UNIT_AS_LAST_WORD, text)
            for spelling in reversed(spellings):
                if _is_known_unit(spelling):
                    return str(spelling)

        # Brackets that end the label may hold a unit that we do not know.
        text = self._text("long_name") or self._text("name")
        brackets = re.search(_UNIT_IN_BRACKETS + "$", text)
        if brackets is None or re.fullmatch(_RESOLUTION, brackets[1]):
            return None
        return None if Label("name", brackets[1]).terms else brackets[1]

    @property
    def unit_in_title(self) -> Fact | None:
        """A known unit that ends the title, where the values have no `unit`."""
        title = self._text("title")
        ending = re.search(f"{_UNIT_IN_BRACKETS}$|{_UNIT_AS_LAST_WORD}", title)
        if self.unit or ending is None:
            return None
        spelling = ending[1] or ending[2]
        if not _is_known_unit(spelling):
            return None
        return Fact(spelling, Label("title", title))

    @property
    def positive(self) -> Fact | None:
        """``up`` or ``down``, where an attribute, the unit or a name says so."""
        stated = self._text("positive").lower()
        if stated in ("up", "down"):
            return Fact(stated, Label("attribute positive", stated))
        unit = units.parse(self.unit)
        if unit and unit.positive:
            return Fact(unit.positive, Label("unit", str(self.unit)))
        worded = self._choice(_EXPLICIT_DIRECTION_WORDS, with_asides=True)
        return None if worded is None or worded.label.is_hint else worded

    def direction(self, values: ArrayLike, usual: str | None = None) -> Fact | None:
        """Return the direction in which some heights or depths count.

        ``usual`` is the direction in which their quantity counts unless a file says
        otherwise. Files err here so often that no direction is firm.
        """
        if self.positive:
            return self.positive

        # A comment counts only if it is explicit, since prose may mention any depth.
        worded = self._choice(_DIRECTION_WORDS)
        if worded is None or worded.label.key == "comment":
            worded = self._choice(_EXPLICIT_DIRECTION_WORDS, with_asides=True)
        if worded is None:
            return None

        # Programs call any grid "elevation", so only a standard name is believed.
        if worded.value == usual:
            return Fact(usual, worded.label) if worded.is_firm else None

        # Many a "depth" holds negative heights. So a word reverses the usual direction
        # only if that puts most of the values below sea level.
        values = np.asarray(values)
        positive_count = np.count_nonzero(values > 0)
        negative_count = np.count_nonzero(values < 0)
        if (positive_count > negative_count) == (worded.value == "down"):
            return Fact(worded.value, worded.label)
        return None

    @property
    def gravity(self) -> Fact | None:
        """``anomaly`` or ``disturbance``, if the values are gravity."""
        # Titles and the names of files call any kind of gravity an anomaly.
        loose = self._choice({"anomaly": r"anomal(y|ies)"})
        if loose and loose.label.is_hint:
            loose = None
        exact = self._choice(_GRAVITY_WORDS)
        if loose and (exact is None or exact.label.is_hint):
            return loose
        return exact

    @property
    def height_range_km(self) -> tuple[float, float] | None:
        """The lowest and the highest height of the values, if the file lists them."""
        return self._range_km("height_range")

    @property
    def height_km(self) -> Fact | None:
        """The values' height: a number of km above the ellipsoid, or ``surface``."""
        if self.height_range_km:
            return _height_of_range(*self.height_range_km, is_firm=True)

        if stated := self._text("height_over_ell"):
            label = Label("height_over_ell", stated)
            return Fact(_parse_height(label), label, is_firm=True)

        for key, value in self.attrs.items():
            height = heights.km_in_attribute(str(key), value)
            if height is not None:
                return Fact(height, Label(f"attribute {key}", str(value)))

        for label in self.labels:
            height = heights.km_in_prose(label.text)
            if height is not None:
                return Fact(height, label)
            # ICGEM's classical anomaly lies on the geoid by its definition.
            if mentions("anomaly cl", vocabulary.spell_out(label.text)):
                return Fact(0.0, label)

        # Heights that reach down to the sea floor are a relief.
        beside = self._range_km("heights_beside")
        if beside and beside[0] >= _POSSIBLE_HEIGHTS_KM[0]:
            return _height_of_range(*beside, is_firm=False)
        return None

    @property
    def surface(self) -> Fact | None:
        """``ice`` or ``bedrock``, if the values are a relief."""
        if explicit := self._choice(_SURFACE_WORDS, with_asides=True):
            return explicit

        # CF's "surface" is where the air ends, but people use the word more loosely.
        loose = self._choice({"ice": r"^surface( altitude| elevation| height)?$"})
        return Fact("ice", loose.label) if loose else None

    @property
    def thickness(self) -> Label | None:
        """The label that calls the values a thickness.

        A hint counts only if no stronger label calls them a depth.
        """
        for label in self._own_labels:
            if mentions(_MEASURE_WORDS["thickness"], label.subject):
                return label
        measure = self._choice(_MEASURE_WORDS)
        return measure.label if measure and measure.value == "thickness" else None

    @property
    def datum(self) -> Fact | None:
        """``sea_level``, if the values' own label says that they count from there."""
        from_sea_level = r"(below|relative to)( the| mean)* (sea level|msl|geoid)|bm?sl"
        datum = self._choice({"sea_level": from_sea_level}, with_asides=True)
        if datum is None or datum.label.is_hint or self.thickness:
            return None
        return datum

    @property
    def body(self) -> Fact | None:
        """The name of the planet or moon, in lower case."""
        stated = self._text("body")
        if not re.fullmatch(r"[A-Za-z]+", stated):
            return None
        return Fact(stated.lower(), Label("body", stated), is_firm=True)

    @property
    def terms(self) -> list[Term]:
        """The quantities that the labels name, or else those that they suggest."""
        specific = [term for label in self.labels for term in label.specific_terms]
        suggested = [term for label in self.labels for term in label.terms]
        return list(dict.fromkeys(specific or suggested))

    def names(self, quantity: str) -> bool:
        """Tell whether the labels name an input, such as ``Moho depth``."""
        return _includes(self.terms, quantity)

    def objection(self, quantity: str) -> Objection | None:
        """Return what speaks against reading the values as an input, if anything."""
        own_labels = self._own_labels
        hints = [label for label in self.labels if label.is_hint]

        # The values' own labels come first. One look-alike among them is enough, and
        # otherwise one that names the input.
        for label in own_labels:
            if look_alike := _look_alike(label, quantity):
                return look_alike
        if any(_includes(label.specific_terms, quantity) for label in own_labels):
            return None

        # A vague word such as "elevation" neither outweighs a specific one, nor clears
        # the values of what a hint says.
        for label in own_labels:
            if label.specific_terms and not _includes(label.terms, quantity):
                return Objection(label, label.terms[0], label.key in _FIRM_KEYS)
        seems_right = any(_includes(label.terms, quantity) for label in own_labels)
        for label in own_labels:
            if label.terms and not seems_right:
                return Objection(label, label.terms[0], forbids=False)

        # A hint may name several variables, as "free-air and Bouguer anomalies" does.
        # It then decides nothing.
        for label in hints:
            look_alike = _look_alike(label, quantity)
            names_input = _includes(label.specific_terms, quantity)
            if names_input != bool(look_alike):
                return look_alike

        # Files are often named after their source, so only a title is worth a warning.
        for label in hints:
            names_one = len(label.terms) == len(label.specific_terms) == 1
            is_other = names_one and not _includes(label.terms, quantity)
            if label.key == "title" and is_other and not seems_right:
                return Objection(label, label.terms[0], forbids=False)
        return None

    @property
    def _own_labels(self) -> list[Label]:
        """The labels of the values themselves, without the hints."""
        return [label for label in self.labels if not label.is_hint]

    def _text(self, key: str) -> str:
        """Return an attribute as text, which is empty if it is absent."""
        value = self.attrs.get(key)
        return "" if value is None else str(value).strip()

    def _range_km(self, key: str) -> tuple[float, float] | None:
        """Return in km the two heights that an attribute gives in m, if it does."""
        extremes = np.ravel(self.attrs.get(key, ()))
        if extremes.dtype.kind not in "fiu" or extremes.size != 2:
            return None
        return float(extremes[0]) / 1e3, float(extremes[1]) / 1e3

    def _choice(
        self, words_of: Mapping[str, str], *, with_asides: bool = False
    ) -> Fact | None:
        """Return the value that the strongest label which mentions just one stands for.

        ``words_of`` holds the pattern of each value. It is sought in the subject of a
        label, or ``with_asides`` in all its words.
        """
        for label in self.labels:
            words = vocabulary.spell_out(label.text) if with_asides else label.subject
            values = [
                key for key, pattern in words_of.items() if mentions(pattern, words)
            ]
            if len(values) == 1:
                return Fact(values[0], label, is_firm=label.key in _FIRM_KEYS)
        return None


def _height_of_range(lowest: float, highest: float, *, is_firm: bool) -> Fact:
    """Return the one height that stands for those of all nodes, which are in km."""
    label = Label("range of heights", f"{lowest:g} to {highest:g} km")
    if lowest == highest:
        return Fact(lowest, label, is_firm)

    # Heights that differ from node to node are those of the ground, if they can be.
    if highest < _HIGHEST_GROUND_KM:
        return Fact("surface", label, is_firm)
    return Fact((lowest + highest) / 2, label)


def _parse_height(label: Label) -> float:
    """Return in km a height that is a number of m, or a number and its unit."""
    number, _, spelling = label.text.replace(",", ".").partition(" ")
    unit = units.parse(spelling or "m")
    try:
        height_km = float(number) * (unit.size if unit else 1) / 1e3
    except ValueError:
        height_km = np.nan
    if not _POSSIBLE_HEIGHTS_KM[0] <= height_km <= _POSSIBLE_HEIGHTS_KM[1]:
        raise InputError(f"{label} is not a height at which gravity can be used")
    return height_km


def _is_known_unit(spelling: str) -> bool:
    """Tell whether a part of a label is a unit that we know."""
    return bool(units.parse(spelling)) and not re.fullmatch(_RESOLUTION, spelling)


def _includes(terms: list[Term], quantity: str) -> bool:
    """Tell whether any of some terms can be an input."""
    return any(quantity in term.inputs for term in terms)


def _look_alike(label: Label, quantity: str) -> Objection | None:
    """Return an objection if a label names something that is mistaken for an input."""
    for term in label.terms:
        if quantity in term.refused_as:
            return Objection(label, term, forbids=True)
    return None
