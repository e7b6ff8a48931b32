"""LaTeX tables that fit the page of a plain article, and need no package but booktabs.

A table that is too wide or too long continues in further floats of the same number, each with the labelling columns.
"""

import math
from collections.abc import Iterator
from functools import cache

_TEXT_WIDTH, _PADDING, _PROSE = 345.0, 6.0, 130.0  # pt
_LINES = 46  # that a page holds below a caption
_SYMBOLS = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "°": r"$^\circ$",
    "²": "$^2$",
    "³": "$^3$",
    "⁶": "$^6$",
    "π": r"$\pi$",
    "ρ": r"$\rho$",
    "σ": r"$\sigma$",
    "β": r"$\beta$",
    "ö": r"\"o",
}
_ESCAPE = str.maketrans(_SYMBOLS)


@cache
def _width(text: str) -> float:
    """A little more than the width in Computer Modern at 8 pt."""
    return sum(
        8
        if c in "mwMW%<>+"
        else 6.7
        if c.isupper()
        else 3.4
        if c in " .,:;-()[]iljtfrs"
        else 4.75
        for c in text
    )


def _lines(text: str, width: float) -> int:
    return 1 if _width(text) <= width else math.ceil(1.3 * _width(text) / width)


def _blocks(widths: list[float], labels: int) -> Iterator[list[int]]:
    """The columns of each part, as many as fit."""
    block = list(range(labels))
    for column in range(labels, len(widths)):
        if (
            len(block) > labels
            and sum(widths[i] + _PADDING for i in (*block, column)) > _TEXT_WIDTH
        ):
            yield block
            block = list(range(labels))
        block.append(column)
    yield block


def floats(title: str, rows: list[list[str]], numeric: list[bool]) -> str:
    """The header and the body of a table, with its numeric columns flush right."""
    header, *body = rows
    widths = []
    for name, *cells in zip(*rows, strict=True):
        words = [word for text in (name, *cells) for word in text.split()]
        widths.append(
            max(
                [
                    *map(_width, words),
                    *(min(_width(cell), _PROSE) for cell in cells),
                    _width(name) / 3,
                ]
            )
        )
    labels = 1
    while (
        labels < len(widths) - 1
        and not numeric[labels]
        and sum(widths[: labels + 1]) < 0.6 * _TEXT_WIDTH
    ):
        labels += 1

    def line(cells: list[str], block: list[int], anchor: str) -> str:
        texts = [cells[i].translate(_ESCAPE) for i in block]
        for place, i in enumerate(block):
            if _width(cells[i]) > widths[i]:
                side = "left" if numeric[i] else "right"
                texts[place] = (
                    rf"\parbox[{anchor}]{{{widths[i]:.1f}pt}}{{\ragged{side}\strut {texts[place]}\strut}}"
                )
        return " & ".join(texts) + r" \\"

    parts: list[str] = []
    for block in _blocks(widths, labels):
        pages: list[list[str]] = [[]]
        used = 0
        for cells in body:
            height = max(_lines(cells[i], widths[i]) for i in block)
            if used + height > _LINES - 5:
                pages, used = [*pages, []], 0
            pages[-1].append(line(cells, block, "t"))
            used += height
        for page in pages:
            caption = (
                r"\addtocounter{table}{-1}\caption[]{continued}"
                if parts
                else rf"\caption{{{title.translate(_ESCAPE)}}}"
            )
            alignment = "".join("r" if numeric[i] else "l" for i in block)
            opening = [
                r"\begin{table}",
                r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
                caption,
            ]
            opening += [
                rf"\begin{{tabular}}{{{alignment}}}",
                r"\toprule",
                line(header, block, "b"),
                r"\midrule",
            ]
            # LaTeX holds only so many floats at a time.
            flush = [r"\clearpage"] * (len(parts) % 10 == 9)
            parts.append(
                "\n".join(
                    [
                        *opening,
                        *page,
                        r"\bottomrule",
                        r"\end{tabular}",
                        r"\end{table}",
                        *flush,
                        "",
                    ]
                )
            )
    return "".join(parts)
