r"""Translate plain text into LaTeX, and estimate how much room it takes there.

Widths are in pt, for Computer Modern at 8 pt, which is the ``\footnotesize`` of an
article. Most journals use narrower fonts.
"""

import re
import unicodedata
from functools import cache

from isostasy.reporting.tables.numbers import MINUS, SUPERSCRIPTS

# The characters that LaTeX would misread, or print as others. A bracket or a star at
# the start of a row would be taken for an option of the line break before it.
_COMMANDS = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "`": r"\`{}",
    '"': "''",
    "|": "$|$",
    "<": "$<$",
    ">": "$>$",
    "[": "{[}",
    "*": "{*}",
    "\N{EN DASH}": "--",
    MINUS: "$-$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "∞": r"$\infty$",
    "†": r"$\dagger$",
    "°": r"$^\circ$",
    "Δ": r"$\Delta$",
    "Υ": r"$\Upsilon$",
    "β": r"$\beta$",
    "π": r"$\pi$",
    "ρ": r"$\rho$",
    "σ": r"$\sigma$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
}

_ACCENTS = {
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING TILDE}": "~",
}

_LOWERED = {raised: plain for plain, raised in SUPERSCRIPTS.items()}
_EXPONENT_OR_CHARACTER = re.compile(f"[{''.join(_LOWERED)}]+|.")

# Each class of characters has the width of its widest member.
_WIDTH_BY_CLASS = {
    ".,:;!'[]il": 2.4,
    " -fj": 2.85,
    "()Irst": 3.4,
    "cez": 3.8,
    "0123456789⁰¹²³⁴⁵⁶⁷⁸⁹/ago°\N{EN DASH}": 4.25,
    "bdhknpquvxy": 4.75,
    "%m": 7.1,
    "MW": 8.8,
}
_WIDTHS = {
    character: width
    for characters, width in _WIDTH_BY_CLASS.items()
    for character in characters
}
_WIDTH_OF_OTHERS = 6.7
"""The width of a capital, or of a sign such as + or ×."""

_LONGEST_WORD = 24
"""In a cell, a longer word, such as the name of a file, is cut into pieces."""

_WIDEST_WORD_OF_CAPTION = 170.0
"""In the larger type of a caption, a wider word might not fit a journal's column."""

# A line may end at a space, or after the dash of a range such as 2–180.
_UNBREAKABLE = re.compile(rf" ?[^ –]{{1,{_LONGEST_WORD}}}–?| ?–")


@cache
def escape(text: str) -> str:
    r"""Return a text as LaTeX in ASCII that needs no package.

    >>> print(escape("Sjöberg: −2×10⁻¹² m² & a_b"))
    Sj\"{o}berg: $-$2$\times$10$^{-12}$ m$^{2}$ \& a\_b
    """
    one_line = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(map(_translate, _EXPONENT_OR_CHARACTER.findall(one_line)))


def _translate(symbol: str) -> str:
    """Return the LaTeX for one character, or for the raised digits of an exponent."""
    if symbol[0] in _LOWERED:
        exponent = "".join(_LOWERED[character] for character in symbol)
        return f"$^{{{exponent}}}$"
    if symbol in _COMMANDS:
        return _COMMANDS[symbol]
    if symbol.isascii() and symbol.isprintable():
        return symbol

    parts = unicodedata.normalize("NFD", symbol)
    letter = parts[0]
    accent = _ACCENTS.get(parts[1:])
    if letter.isascii() and accent:
        return f"\\{accent}{{{letter}}}"

    # The fonts of a plain article have no other script.
    return "?"


def escape_caption(text: str) -> str:
    """Escape a caption, and let LaTeX break a very long word in it anywhere."""
    words = []
    for word in unicodedata.normalize("NFC", text).split():
        if width(word) > _WIDEST_WORD_OF_CAPTION:
            words.append(r"\hspace{0pt}".join(map(escape, word)))
        else:
            words.append(escape(word))
    return " ".join(words)


@cache
def width(text: str) -> float:
    """Return a little more than the width of a text on one line, in pt."""
    return sum(_WIDTHS.get(character, _WIDTH_OF_OTHERS) for character in text)


@cache
def wrap(text: str, line_width: float) -> tuple[str, ...]:
    """Break a text into lines of at most ``line_width`` pt, where its words allow it.

    >>> wrap("degrees 15–180", 30)
    ('degrees', '15–180')
    >>> wrap("degrees 15–180", 0)
    ('degrees', '15–', '180')
    """
    lines = [""]
    for part in _UNBREAKABLE.findall(text):
        if lines[-1] and width(lines[-1] + part) > line_width:
            lines.append(part.lstrip())
        else:
            lines[-1] += part
    return tuple(lines)


def wrapped_width(text: str, line_width: float) -> float:
    """Return the width, in pt, of the longest line that `wrap` makes of a text."""
    return max(map(width, wrap(text, line_width)))
