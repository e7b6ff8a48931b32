"""What the name of a column of picks says of a depth or of an uncertainty.

The names of coordinates are in `isostasy.labels.names`, since grids have them too.
"""

import re
from typing import NamedTuple

from isostasy.files.readers.parsing.notation import PLUS_MINUS
from isostasy.labels import names
from isostasy.labels.names import LENGTHS, vocabulary

_MOHO = vocabulary("moho mohodepth depthmoho zmoho mohoz hmoho mohoh mohotiefe")
_THICKNESS = vocabulary("crustalthickness crustthickness thicknesscrust hk")

VAGUE_SUBJECTS = vocabulary("depth thickness tiefe profondeur profundidad h z")
"""The subjects that could be the Moho, or the depth or height of something else."""

DEPTH_RANKS = {
    **dict.fromkeys(_MOHO, 0),
    **dict.fromkeys(_THICKNESS, 1),
    **dict.fromkeys(VAGUE_SUBJECTS, 2),
    "z": 3,
}
"""The subjects that are taken for the Moho. The most explicit have the lowest rank."""

YEAR_SUBJECTS = vocabulary("year yr pubyear publicationyear yearpublished")
"""The subjects that are taken for the year of a pick."""

# These do not change which quantity a column holds. Its datum is set by an option.
_NEUTRAL = re.compile(
    r"""\b(
        (?<=m\ )below\ surface                  # only after the unit, km or m
      | (mean\ )? sea\ level | b\ ?(m\ ?)?s\ ?l | msl | below
      | positive\ down(wards?)? | to | of | in | the
    )\b""",
    re.VERBOSE,
)

# The names of one standard deviation.
_SIGMA = re.compile(
    r"""\b(
        (standard|std|st)\ ?(deviation|dev|error|err) | s\ [de] | sd | se | std
      | (one\ )?sigma | sig | errors? | err | uncertainty | uncertainties | uncert | unc
      | dh | fehler | standardabweichung | erreur | incertitude | [ée]cart\ type
      | erro | errore | incertidumbre
    )\b""",
    re.VERBOSE,
)

# A count of standard deviations, as in "2σ". It is matched before the name is spelt
# out, since the 2 of "moho_2_sd" is more likely to number a column.
_SIGMA_COUNT = re.compile(
    r"""(?<![^\W_]) (?<!\.) ( [1-3](?:\.\d+)? | two | three ) [ x×*-]*
        (?: (?:standard|std?) \.?\ ? (?:dev|err)[a-z]*
          | σ | sigmas? | sig | std | s\.?[de]
        ) (?![a-z])""",
    re.VERBOSE | re.IGNORECASE,
)
_NUMERALS = {"two": "2", "three": "3"}

# The places at which people run a depth and its error together: errH, Hsd, mohoerr.
_ERROR_JOINTS = re.compile(
    r"""
        (?: (?<=^sigma) | (?<=^sig|^err|^std) | (?<=^sd) ) (?=h|moho)
      | (?: (?<=^h) | (?<=^moho) ) (?=err|sd|std|sig|unc)
    """,
    re.VERBOSE | re.IGNORECASE,
)

# These are uncertainties, or may be, but nothing says that they are one sigma.
_LIKE_AN_ERROR = re.compile(
    r"""
        \b(err|sigma|uncert|stdev) | (err|error|sigma|std)\b
      | \b(ci\d*|confidence|variance|var|deviation|rmse?|iqr|mad|precision|accuracy)\b
      | ^[de]\ ?(h|z|depth|moho)$
    """,
    re.VERBOSE,
)
_NOT_A_SIGMA = vocabulary(
    "percent pct relative squared km2 variance var ci ci95 confidence interval iqr"
)

_SYMBOLS = {LENGTHS[symbol]: symbol for symbol in ("km", "m", "ft")}
_OTHER_UNITS = vocabulary(
    "sec secs second seconds ms msec twt twtt time deg degrees percent "
    "cm mm mi mile miles kft fathom fathoms"
)
_COMPOUND_UNIT = re.compile(
    r"""
        \b k?m \ ? (/\ ?s|s-1) \b               # a velocity
      | (?<=[(\[]) (                            # alone in brackets:
            [x×]? [\d.^]+ \ ? k?m               # a multiple, as in (100 m)
          | s                                   # seconds, which the s of H_s is not
        ) (?=[)\]])
    """,
    re.VERBOSE,
)

# A name with one of these words is not that of a station's position or of its Moho.
_OTHER_QUANTITIES = vocabulary(
    "vp vs vpvs k κ kappa ratio poisson velocity density age type quality time "
    "elevation elev altitude height topography topo bathymetry water sea seafloor "
    "sediment sediments basement ice lab sensor distance offset weight misfit "
    "event evt source shot earthquake epicentre epicenter"
)

# A name with one of these is that of a limit or of a model, and not of a measurement.
_UNMEASURED = vocabulary(
    "min minimum max maximum lower upper model predicted crust1 crust2 litho1"
)


class LengthName(NamedTuple):
    """A name, taken as that of a depth or of an uncertainty.

    Attributes
    ----------
    subject_words
        The words that remain when the unit, the words for an error and the neutral
        ones are taken out. The name is understood only if they make a known subject.
    unit
        The unit of length, if there is one: ``km``, ``m`` or ``ft``.
    is_error
        Whether the name calls its column a standard deviation, or a multiple of one.
    sigma_count
        How many standard deviations the uncertainty stands for: 2 for ``H ± 2σ``.
    foreign_unit
        A word which says that the values are not in km, m or ft, if there is one.
    foreign_spread
        A word which says that an uncertainty is no standard deviation, if there is one.
    """

    subject_words: tuple[str, ...]
    unit: str | None
    is_error: bool
    sigma_count: float
    foreign_unit: str | None
    foreign_spread: str | None

    @property
    def subject(self) -> str:
        """The words of the subject, run together. It is empty for a bare ``error``."""
        return "".join(self.subject_words)

    @property
    def mentions_moho(self) -> bool:
        """Whether the subject has to do with the Moho or the crust."""
        return "moho" in self.subject or "crust" in self.subject

    @property
    def is_sigma(self) -> bool:
        """Whether the name is that of a standard deviation in a unit of length."""
        return self.is_error and not (self.foreign_unit or self.foreign_spread)

    @property
    def looks_like_error(self) -> bool:
        """Whether the name is that of an uncertainty of any kind."""
        subject = " ".join(self.subject_words)
        return self.is_error or bool(_LIKE_AN_ERROR.search(subject))

    @property
    def is_other_quantity(self) -> bool:
        """Whether the subject is plainly not the Moho, as Vp/Vs and an event are."""
        found = _OTHER_QUANTITIES.intersection(self.subject_words)
        if self.mentions_moho:
            found -= {"elevation", "elev", "height"}
        return bool(found) and self.subject not in DEPTH_RANKS

    @property
    def is_unmeasured(self) -> bool:
        """Whether the name is that of a limit or of a model, as ``Moho max`` is."""
        return not _UNMEASURED.isdisjoint(self.subject_words)


def parse_length(name: str) -> LengthName:
    """Take the name of a depth or of an uncertainty apart.

    >>> parse_length("Depth to Moho (km)")[:3]
    (('depth', 'moho'), 'km', False)
    >>> parse_length("H 2σ [m]")[:4]
    (('h',), 'm', True, 2.0)
    """
    # Take out a unit that its single words would not give away.
    compound_unit = _COMPOUND_UNIT.search(name)
    text = _COMPOUND_UNIT.sub(" ", name)

    # Note the units and the count of sigmas, wherever in the name they stand.
    counted = _SIGMA_COUNT.search(text)
    count = counted[1].lower() if counted else "1"
    text = _SIGMA_COUNT.sub(" sigma ", text)
    all_words = names.spell_out(text).split()
    units = [_SYMBOLS[LENGTHS[word]] for word in all_words if word in LENGTHS]

    # "H ± error" heads a depth whose cells hold their uncertainty too.
    text = re.sub(rf"(?<=\S)\s*{PLUS_MINUS}\s*[^\s(\[]+", " ", text)

    text = names.spell_out(_ERROR_JOINTS.sub(" ", text))
    text, error_words = _SIGMA.subn("", text)
    subject_words = _NEUTRAL.sub("", text).split()

    # The first unit is understood, and so is any other of the same size.
    unit = units[0] if units else None
    if unit:
        subject_words = [
            word for word in subject_words if LENGTHS.get(word) != LENGTHS[unit]
        ]

    # A word for another unit counts only in a name without a length, since "Moho from
    # TWT (km)" is in km.
    foreign_unit = None
    if compound_unit:
        foreign_unit = compound_unit[0]
        subject_words.append(foreign_unit)
    elif not unit:
        foreign_unit = min(_OTHER_UNITS.intersection(subject_words), default=None)

    return LengthName(
        subject_words=tuple(subject_words),
        unit=unit,
        is_error=bool(error_words),
        sigma_count=float(_NUMERALS.get(count, count)),
        foreign_unit=foreign_unit,
        foreign_spread=min(_NOT_A_SIGMA.intersection(all_words), default=None),
    )
