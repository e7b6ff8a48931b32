"""Write a laid-out table as LaTeX that fits an article, and needs only booktabs.

A table that fits one column of a two-column article is a ``table``, and any other is a
``table*``. If it is too wide for that, its columns are split into *panels*, which stand
one below the other and each repeat the names of the rows. Only a table that is longer
than a page continues in further floats, under the same number.

All lengths are in pt, and are those of LaTeX's class ``article`` at 10 pt.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from isostasy.reporting.tables import latex_text
from isostasy.reporting.tables.description import Cell, LaidOutTable

# The width of a column in the two-column article, and of the text in the one-column
# article, which is the narrower of the two pages.
_COLUMN_WIDTH = 229.5
_PAGE_WIDTH = 345.0
_PAGE_HEIGHT = 550.0

_LINE_HEIGHT = 9.5
_CAPTION_LINE_HEIGHT = 12.0

_CAPTION_SCALE = 1.3
"""A caption's text is so much wider than a table's: larger type, and ragged lines."""

_CAPTION_MARGINS = 20.0
"""The space above a caption and below it."""

_RULES_HEIGHT = 20.0
"""The three rules of a panel, and the space below it."""

_GAP_HEIGHT = 5.0
"""The space above a block of rows, and that of the rule under a group of headings."""

_PADDINGS = (6.0, 4.0, 2.5)
"""The space beside a cell, from LaTeX's usual one to the least that holds a mark."""

_PROSE_WIDTH = 150.0
"""Longer text in a cell is wrapped, so that it leaves room for the numbers."""

_WIDEST_LABELS = 0.6 * _PAGE_WIDTH
"""The columns that every panel repeats must leave room for a few others."""

_HEADING_LINES = 3
"""A heading is wrapped to about so many lines at most, even above narrow numbers."""

_FLOATS_IN_A_ROW = 10
"""LaTeX holds only so many floats at a time, and must then be made to print them."""


@dataclass(frozen=True)
class _Panel:
    """Some columns of a table, with their widths and the padding beside each."""

    table: LaidOutTable
    widths: list[float]
    padding: float

    @property
    def width(self) -> float:
        """Return the width of the whole panel."""
        return self.span(0, len(self.widths))

    def span(self, first: int, count: int) -> float:
        """Return the width of some adjacent columns, with the padding between them."""
        gaps = 2 * self.padding * (count - 1)
        return sum(self.widths[first : first + count]) + gaps

    def select(self, indices: Sequence[int]) -> "_Panel":
        """Return the panel that has only these columns."""
        columns = [self.table.columns[index] for index in indices]
        rows = []
        for row in self.table.rows:
            rows.append(replace(row, cells=[row.cells[index] for index in indices]))
        table = replace(self.table, columns=columns, rows=rows)
        return _Panel(table, [self.widths[index] for index in indices], self.padding)


class _Typeset(NamedTuple):
    """Some lines of LaTeX, and the height that they take on the page."""

    source: str
    height: float


def to_latex(table: LaidOutTable, label: str) -> str:
    """Return a table as one float with a caption and a label, unless it is too long."""
    environment, caption_width, panels = _arrange(table)

    # Fill one page after another with the panels.
    caption_length = _CAPTION_SCALE * latex_text.width(f"Table 100: {table.caption}")
    caption_lines = math.ceil(caption_length / caption_width)
    room = _PAGE_HEIGHT - _CAPTION_MARGINS - caption_lines * _CAPTION_LINE_HEIGHT
    pages: list[list[_Typeset]] = [[]]
    for panel in panels:
        for tabular in _tabulars(panel, room):
            used = sum(earlier.height for earlier in pages[-1])
            if pages[-1] and used + tabular.height > room:
                pages.append([])
            pages[-1].append(tabular)

    lines = []
    for number, page in enumerate(pages, start=1):
        lines.append(rf"\begin{{{environment}}}")
        lines.append(r"\centering\frenchspacing")
        if number == 1:
            lines.append(rf"\caption{{{latex_text.escape_paragraph(table.caption)}}}")
            lines.append(rf"\label{{{label}}}")
        else:
            lines.append(r"\addtocounter{table}{-1}\caption[]{continued}")
        padding = panels[0].padding
        lines.append(
            rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{padding:g}pt}}"
        )
        lines.append("\n\\par\\medskip\n".join(tabular.source for tabular in page))
        lines.append(rf"\end{{{environment}}}")
        if number % _FLOATS_IN_A_ROW == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _arrange(table: LaidOutTable) -> tuple[str, float, list[_Panel]]:
    """Return the float's environment, its width, and the panels that fit that width."""
    roomy_widths = _column_widths(table, heading_lines=1)
    tight_widths = _column_widths(table, heading_lines=_HEADING_LINES)

    # Try the best-looking arrangement first.
    candidates = [_Panel(table, roomy_widths, _PADDINGS[0])]
    candidates += [_Panel(table, tight_widths, padding) for padding in _PADDINGS]
    for environment, width in (("table", _COLUMN_WIDTH), ("table*", _PAGE_WIDTH)):
        for panel in candidates:
            if panel.width <= width:
                return environment, width, [panel]

    too_wide = _Panel(table, tight_widths, _PADDINGS[1])
    return "table*", _PAGE_WIDTH, _split_into_panels(too_wide)


def _column_widths(table: LaidOutTable, heading_lines: int) -> list[float]:
    """Return the width of each column, if its heading may take about so many lines."""
    widths = []
    for index, column in enumerate(table.columns):
        texts = {row.cells[index].text for row in table.rows}
        needs = [latex_text.wrapped_width(text, _PROSE_WIDTH) for text in texts]
        heading_width = latex_text.width(column.heading) / heading_lines
        needs.append(latex_text.wrapped_width(column.heading, heading_width))
        if heading_lines < len(column.heading.split()):
            needs.append(heading_width)
        widths.append(max(needs))

    # The last column of a group makes room for the longest word above the group.
    end = 0
    for group, count in table.groups:
        end += count
        lacking = latex_text.wrapped_width(group, 0) - sum(widths[end - count : end])
        widths[end - 1] += max(lacking, 0)
    return widths


def _split_into_panels(whole: _Panel) -> list[_Panel]:
    """Split a table's columns into panels that fit the page, and keep groups whole."""
    columns = whole.table.columns

    # The columns of words at the left name the rows, and every panel repeats them.
    labels = [0]
    for index in range(1, len(columns) - 1):
        if columns[index].numeric or whole.span(0, index + 1) > _WIDEST_LABELS:
            break
        labels.append(index)

    selections = [labels]
    others = range(len(labels), len(columns))
    for _, members in groupby(others, key=lambda index: columns[index].group or index):
        group = list(members)
        extended = selections[-1] + group
        widths = [whole.widths[index] for index in extended]
        fits = replace(whole, widths=widths).width <= _PAGE_WIDTH
        if fits or selections[-1] == labels:
            selections[-1] = extended
        else:
            selections.append(labels + group)
    return [whole.select(indices) for indices in selections]


def _tabulars(panel: _Panel, room: float) -> Iterator[_Typeset]:
    """Yield a panel as one tabular, or as several that are each ``room`` pt high."""
    header = _header(panel)
    empty_height = header.height + _RULES_HEIGHT
    body: list[str] = []
    height = empty_height
    for row in panel.table.rows:
        line = _typeset_cells(panel, row.cells, anchor="t")
        if body and height + _GAP_HEIGHT + line.height > room:
            yield _Typeset(_tabular(panel, header.source, body), height)
            body = []
            height = empty_height
        if body and row.starts_block:
            body.append(r"\addlinespace")
            height += _GAP_HEIGHT
        body.append(line.source)
        height += line.height
    yield _Typeset(_tabular(panel, header.source, body), height)


def _tabular(panel: _Panel, header: str, body: list[str]) -> str:
    """Return the tabular environment around a header and some rows."""
    alignments = "".join(_alignments(panel))

    # A mark hangs to the right of its number, and so needs the padding at that edge.
    has_marks = any(row.cells[-1].marked for row in panel.table.rows)
    right_edge = "" if has_marks else "@{}"
    opening = rf"\begin{{tabular}}{{@{{}}{alignments}{right_edge}}}"
    closing = [r"\bottomrule", r"\end{tabular}"]
    return "\n".join([opening, r"\toprule", header, r"\midrule", *body, *closing])


def _alignments(panel: _Panel) -> list[str]:
    """Return LaTeX's letter for the alignment of each column."""
    return ["r" if column.numeric else "l" for column in panel.table.columns]


def _header(panel: _Panel) -> _Typeset:
    """Typeset the headings of the columns, below those of their groups."""
    cells = [Cell(column.heading) for column in panel.table.columns]
    headings = _typeset_cells(panel, cells, anchor="b")
    if not panel.table.groups:
        return headings

    spans = []
    rules = []
    line_count = 1
    first = 0
    for group, count in panel.table.groups:
        lines = latex_text.wrap(group, panel.span(first, count))
        line_count = max(line_count, len(lines))
        if group:
            text = _stack(lines, alignment="c", anchor="b")
            spans.append(rf"\multicolumn{{{count}}}{{c}}{{{text}}}")
            is_last = first + count == len(panel.widths)
            trim = "l" if is_last else "lr"
            rules.append(rf"\cmidrule({trim}){{{first + 1}-{first + count}}}")
        else:
            spans += [""] * count
        first += count

    source = "\n".join([" & ".join(spans) + r" \\", "".join(rules), headings.source])
    return _Typeset(source, line_count * _LINE_HEIGHT + _GAP_HEIGHT + headings.height)


def _typeset_cells(panel: _Panel, cells: list[Cell], anchor: str) -> _Typeset:
    """Typeset one row, whose cells line up at the top (``"t"``) or bottom (``"b"``)."""
    texts = []
    line_count = 1
    columns = zip(cells, panel.widths, _alignments(panel), strict=True)
    for cell, width, alignment in columns:
        lines = latex_text.wrap(cell.text, width)
        line_count = max(line_count, len(lines))
        text = _stack(lines, alignment, anchor)
        if cell.marked:
            # The mark takes no width, so that the digits of a column stay in line.
            text += r"\rlap{$^\dagger$}"
        texts.append(text)
    return _Typeset(" & ".join(texts) + r" \\", line_count * _LINE_HEIGHT)


def _stack(lines: Sequence[str], alignment: str, anchor: str) -> str:
    """Return the content of a cell, which has one line or several."""
    if len(lines) == 1:
        return latex_text.escape(lines[0])
    content = r"\\".join(map(latex_text.escape, lines))
    opening = rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}"
    return opening + content + r"\end{tabular}"
