"""The words by which files say which quantity they hold.

A label is first reduced to lower-case words with single spaces between them, so that
``FreeAir_anomaly`` and ``Free-air anomaly`` read alike. The patterns here match whole
words of that text. They cover CF's standard names and ICGEM's functionals as well as
plain English, because all three are made of the same words.
"""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    """A quantity that a label can name.

    Attributes
    ----------
    name
        What a message calls it.
    inputs
        The inputs of the workflow that it can be.
    words
        The pattern that names it in any label.
    short_words
        A pattern that names it only in a label of the values themselves. In a title or
        a file's name, such words as "lab" and "temp" mostly mean something else.
    refused_as
        The inputs that it resembles so closely that their values would not expose it.
    advice
        What to do if it was given as one of those.
    """

    name: str
    inputs: tuple[str, ...] = ()
    words: str = ""
    short_words: str = ""
    refused_as: tuple[str, ...] = ()
    advice: str = ""


_RELIEF = ("relief", "shape")
_THICKNESSES = (
    "ice thickness",
    "sediment thickness",
    "Moho depth",
    "lithosphere depth",
    "elastic thickness",
)
_LENGTHS = (*_RELIEF, *_THICKNESSES)
_DENSITIES = ("density anomaly", "crustal density")
_VELOCITIES = ("shear velocity", "shear velocity anomaly")
_GRAVITY = ("gravity",)
_ALL = (*_LENGTHS, *_DENSITIES, *_VELOCITIES, *_GRAVITY, "seafloor age")

GIVE_FREE_AIR = "give the free-air anomaly or the disturbance"
SUBTRACT_NORMAL_GRAVITY = (
    "normal gravity must be subtracted from it, which gives the disturbance"
)

# A "Bouguer disturbance" is no disturbance, so that word is taken along.
_OF_GRAVITY = r"( gravity)?( disturbances?)?"
_SEA_FLOOR = r"(sea|ocean) ?(floor|bed|bottom)"
_ERROR = r"(errors?|uncertaint(y|ies)|standard deviation|sigma|std|spread)"

# The terms are tried in this order, and each takes its words out of the label.
_SPECIFIC_TERMS = (
    # Quantities that are mistaken for an input.
    Term(
        "an uncertainty",
        short_words=(
            rf"^(whole )?{_ERROR}(?! (corrected|adjusted|removed|reduced|free(?! air)))"
            rf"|(?<!with )(?<!and )(?<!its ){_ERROR}$"
        ),
        refused_as=_ALL,
    ),
    Term(
        "a Bouguer anomaly",
        words=rf"(\w*bouguer\w*|bouger|boug|cba|sba|anomaly bg){_OF_GRAVITY}",
        refused_as=_GRAVITY,
        advice=GIVE_FREE_AIR,
    ),
    Term(
        "an isostatic anomaly",
        words=(
            r"(isostati\w*(?! (moho|root|crust|depth))|isograv|decompensat\w+)"
            + _OF_GRAVITY
        ),
        refused_as=_GRAVITY,
        advice=GIVE_FREE_AIR,
    ),
    Term(
        "full gravity",
        short_words=r"^(gravity (earth|ell)|gravitation( ell)?|normal gravity)$",
        refused_as=_GRAVITY,
        advice=SUBTRACT_NORMAL_GRAVITY,
    ),
    Term(
        "reduced gravity, or a correction",
        short_words=(
            r"(stripped|refined|residual) (gravity|anomaly|disturbance)"
            r"|^(\w+ ){1,2}correction$"
        ),
        refused_as=_GRAVITY,
        advice=GIVE_FREE_AIR,
    ),
    Term(
        "another field than gravity itself",
        words=(
            r"(?<!and )(vertical|horizontal)( gravity)? (gradients?|derivative)(?! and)"
            r"|^gravity gradients?$|(?<!and )vgg"
        ),
        short_words=(
            r"gradients?|vgg|derivative|deflections?|potential(?! field)|magnetic"
        ),
        refused_as=_GRAVITY,
        advice=GIVE_FREE_AIR,
    ),
    Term(
        "a geoid height",
        words=(
            r"(quasi)?geoid(al)? (heights?|anomal\w+)|heights? of the geoid"
            r"|geoid undulations?|^undulations?$|height anomal\w+"
        ),
        refused_as=_LENGTHS,
    ),
    Term(
        "a height of water",
        short_words=r"sea surface (height|topography)|^water column$|equivalent water",
        refused_as=_RELIEF,
    ),
    Term(
        "a part of the relief",
        short_words=r"(residual|dynamic) topo\w*",
        refused_as=_RELIEF,
    ),
    # On land this may be the thickness of the sediments, so it is not refused as that.
    Term(
        "the depth of the basement",
        short_words=r"basement|depth to( the)? bedrock",
        refused_as=(*_RELIEF, "Moho depth"),
    ),
    # The inputs.
    Term("gravity", _GRAVITY, r"free ?air\w*|faa|disturbances?|anomaly (cl|sa)"),
    Term(
        "ice thickness",
        ("ice thickness",),
        r"ice ?(sheet )?thick\w*|thickness of( the)? ice",
    ),
    Term("Moho depth", ("Moho depth",), r"moho\w*"),
    Term(
        "crustal thickness",
        ("Moho depth",),
        r"crust(al)? ?thick\w*|thickness of( the)? crust",
    ),
    Term("elastic thickness", ("elastic thickness",), r"elastic", r"te"),
    Term("lithosphere depth", ("lithosphere depth",), r"lithosph\w*", r"lab|litho"),
    Term("seafloor age", ("seafloor age",), r"ages?"),
    Term(
        "sediment thickness",
        ("sediment thickness",),
        r"sed|sedthick\w*|sediment\w*|isopach\w*",
    ),
    Term("density", _DENSITIES, r"density", r"d?(ln)?rho\w*|dens"),
    Term(
        "shear velocity",
        _VELOCITIES,
        r"shear|s (wave|velocity)",
        r"d?(ln)?vs\w*|beta",
    ),
    Term(
        "relief",
        _RELIEF,
        r"relief|e?topo\w*|bathy\w*|terrain|dem|gebco|srtm"
        r"|bed(?! machine)|bedrock|ice surface"
        rf"|(water|ocean|{_SEA_FLOOR}) depths?|depths? (of|to)( the)? {_SEA_FLOOR}",
    ),
    # What tomographic models hold beside the shear velocity.
    Term(
        "P velocity",
        short_words=r"d?(ln)?vp\w*|compressional|alpha|p (wave|velocity)",
    ),
    Term(
        "anisotropy or attenuation",
        short_words=r"xi|eta|anisotropy|q(s|mu)?|attenuation",
    ),
    Term("temperature", short_words=r"temp|temperature"),
)

# These words also qualify other quantities, as in "crustal density" or "Moho height".
# So they count only in a label without a specific term, and only the first of them.
_VAGUE_TERMS = (
    Term("gravity", _GRAVITY, r"grav\w*"),
    Term("Moho depth", ("Moho depth",), r"crust\w*"),
    Term("relief", _RELIEF, r"heights?|elevations?|altitude"),
    Term("ice thickness", ("ice thickness",), short_words=r"ice"),
    Term(
        "a geoid",
        words=r"((quasi)?geoid|areoid|selenoid)(?! (corrected|referenced|datum))",
        refused_as=_LENGTHS,
    ),
    Term("a thickness", _THICKNESSES, r"\w*thick\w*"),
)

# The rest of a clause after one of these says what the values count from, what they
# were made from, or what they are not: "height above the geoid", "Moho from gravity".
_ASIDE = re.compile(
    r"""\b(
        above | below | beneath | under | relative | wrt | (referred|referenced)\ to
        | over(?=\ (the\ )?(geoid|ell))
        | from | using | based\ on
        | without | no | not
    )\b.*""",
    re.VERBOSE,
)

_WORD_JOINT = re.compile(
    r"""
    (?<=[a-z])(?=[A-Z])         # FreeAir
    | (?<=[A-Z]{2})(?=[A-Z][a-z])  # USBouguer
    | (?<=[A-Za-z])(?=\d)       # topo30
    | (?<=\d)(?=[A-Za-z])       # 225km
    """,
    re.VERBOSE,
)


def spell_out(label: str) -> str:
    """Return a label as lower-case words and numbers, without accents or punctuation.

    >>> spell_out("FreeAir_anomalía (at 2.5km)")
    'free air anomalia at 2.5 km'
    """
    decomposed = unicodedata.normalize("NFKD", label)
    unaccented = "".join(c for c in decomposed if not unicodedata.combining(c))
    separated = _WORD_JOINT.sub(" ", unaccented).lower()
    return " ".join(re.findall(r"\d+\.\d+|[a-z0-9]+", separated))


def subject_of(label: str) -> str:
    """Return the words of a label that say what the values are, without the asides.

    >>> subject_of("Moho from gravity, below sea level (km)")
    'moho'
    """
    without_unit = re.sub(r"[\[(](k?m|mgal)[\])]", "", label, flags=re.IGNORECASE)
    clauses = re.split(r"[,;:()\n]|\. ", without_unit)
    subjects = [_ASIDE.sub("", spell_out(clause)) for clause in clauses]
    return " ".join(" ".join(subjects).split())


def mentions(pattern: str, words: str) -> bool:
    """Tell whether a pattern matches whole words of a label that was spelt out."""
    return re.search(rf"\b({pattern})\b", words) is not None


def specific_terms(subject: str, *, of_values: bool) -> list[Term]:
    """Return the quantities that the subject of a label names beyond doubt.

    ``of_values`` says that it is a label of the values, and not of their whole file.

    >>> [term.name for term in specific_terms("bouguer disturbance", of_values=True)]
    ['a Bouguer anomaly']
    """
    found = []
    for term in _SPECIFIC_TERMS:
        subject, count = re.subn(_pattern(term, of_values=of_values), "-", subject)
        if count:
            found.append(term)
    return found


def vague_terms(subject: str, *, of_values: bool) -> list[Term]:
    """Return the one quantity, if any, that a vaguely worded subject suggests."""
    for term in _VAGUE_TERMS:
        if re.search(_pattern(term, of_values=of_values), subject):
            return [term]
    return []


def _pattern(term: Term, *, of_values: bool) -> str:
    """Return the pattern of all the words that name a term in one kind of label."""
    patterns = [term.words, term.short_words] if of_values else [term.words]
    never = "(?!)"
    return rf"\b({'|'.join(filter(None, patterns)) or never})\b"
