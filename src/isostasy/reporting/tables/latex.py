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
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from isostasy.reporting.tables import latex_text
from isostasy.reporting.tables.description import Cell, LaidOutTable

# The width of a column in the two-column article, and of the text in the one-column
# article, which is the narrower of the two pages.
_COLUMN_WIDTH = 229.5
_PAGE_WIDTH = 345.0
_PAGE_HEIGHT = 550.0

# The lines of a table in \footnotesize and in \scriptsize, and those of its caption.
_LINE_HEIGHT = 9.5
_SMALLER_LINE_HEIGHT = 8.0
_CAPTION_LINE_HEIGHT = 12.0

_CAPTION_SCALE = 1.3
"""A caption is set in larger type than its table, and its lines are not all full."""

_CAPTION_MARGINS = 22.0
"""The space above a caption and below it."""

_RULES_HEIGHT = 20.0
"""The three rules of a panel, and the space below it."""

_GAP_HEIGHT = 4.0
"""The space above a block of rows, and that of the rule under a group of headings."""

_WIDEST_LABELS = 0.6 * _PAGE_WIDTH
"""The columns that every panel repeats must leave room for a few others."""

_HEADING_LINES = 3
"""A heading is wrapped to about so many lines at most, even above narrow numbers."""

_FLOATS_IN_A_ROW = 10
"""LaTeX holds only so many floats at a time, and must then be made to print them."""

_ROUNDING = 0.01
"""Keeps a text on one line that fits it exactly, whatever the rounding of a sum."""


class _Spacing(NamedTuple):
    """The widths beyond which a heading and a cell are wrapped, and their padding."""

    heading_width: float
    cell_width: float
    padding: float


# The spacings are tried in turn, from LaTeX's usual padding to the least in which a
# mark fits between two numbers. A width of 32 pt holds a heading such as "Fixed D".
_SPACING_OF_PANELS = _Spacing(heading_width=32, cell_width=150, padding=4)
_ROOMY_SPACINGS = (
    _Spacing(heading_width=math.inf, cell_width=175, padding=6),
    _Spacing(heading_width=32, cell_width=175, padding=6),
    _SPACING_OF_PANELS,
)
_CROWDED_SPACINGS = (
    _Spacing(heading_width=32, cell_width=150, padding=2.5),
    _Spacing(heading_width=0, cell_width=150, padding=2),
    _Spacing(heading_width=0, cell_width=90, padding=2.5),
)


@dataclass(frozen=True)
class _Panel:
    """Some columns of a table, with their widths and the padding beside each."""

    table: LaidOutTable
    widths: list[float]
    padding: float

    @property
    def width(self) -> float:
        """Return the width of the whole panel, with room for a mark at its right."""
        return _span(self.widths, self.padding) + self.padding

    @cached_property
    def has_marks_at_edge(self) -> bool:
        """Return whether any cell of the last column is marked."""
        return any(row.cells[-1].marked for row in self.table.rows)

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
    float_width, panels = _arrange(table)
    environment = "table" if float_width == _COLUMN_WIDTH else "table*"

    # Fill one page after another with the panels.
    caption_length = _CAPTION_SCALE * latex_text.width(f"Table 100: {table.caption}")
    caption_lines = math.ceil(caption_length / float_width)
    room = _PAGE_HEIGHT - _CAPTION_MARGINS - caption_lines * _CAPTION_LINE_HEIGHT
    pages = _paginate(panels, room)
    type_size = r"\footnotesize"

    # Smaller type is better than a second float.
    if len(pages) == 2:
        in_smaller_type = _paginate(panels, room * _LINE_HEIGHT / _SMALLER_LINE_HEIGHT)
        if len(in_smaller_type) == 1:
            pages = in_smaller_type
            type_size = r"\scriptsize"

    # Each page is a float. Only the first has the caption and the label.
    padding = _padding_length(panels[0])
    lines = []
    for number, page in enumerate(pages, start=1):
        lines.append(rf"\begin{{{environment}}}")
        lines.append(r"\centering\frenchspacing")
        if number == 1:
            lines.append(rf"\caption{{{latex_text.escape_caption(table.caption)}}}")
            lines.append(rf"\label{{{label}}}")
        else:
            lines.append(r"\addtocounter{table}{-1}\caption[]{continued}")
        lines.append(rf"\medskip{type_size}\setlength{{\tabcolsep}}{{{padding}}}")
        lines.append("\n\\par\\medskip\n".join(tabular.source for tabular in page))
        lines.append(rf"\end{{{environment}}}")
        if number % _FLOATS_IN_A_ROW == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _padding_length(panel: _Panel) -> str:
    """Return the space beside each cell, as a length for LaTeX."""
    padding = panel.padding
    if padding >= _SPACING_OF_PANELS.padding:
        return f"{padding:g}pt"

    # A crowded table spreads out if its page is wider, as one of two columns is.
    sides = 2 * len(panel.widths)
    return rf"\dimexpr{padding:g}pt+(\linewidth-{_PAGE_WIDTH:g}pt)/{sides}\relax"


def _arrange(table: LaidOutTable) -> tuple[float, list[_Panel]]:
    """Return the width of the float that suits a table, and the table's panels."""
    texts_by_column = []
    for index in range(len(table.columns)):
        texts_by_column.append({row.cells[index].text for row in table.rows})

    def space(spacing: _Spacing) -> _Panel:
        """Return the whole table as one panel."""
        widths = _column_widths(table, texts_by_column, spacing)
        return _Panel(table, widths, spacing.padding)

    # A table is crowded only to keep its columns together, and not to make it narrow.
    for panel in map(space, _ROOMY_SPACINGS):
        if panel.width <= _COLUMN_WIDTH:
            return _COLUMN_WIDTH, [panel]
    for panel in map(space, _ROOMY_SPACINGS + _CROWDED_SPACINGS):
        if panel.width <= _PAGE_WIDTH:
            return _PAGE_WIDTH, [panel]
    return _PAGE_WIDTH, _split_into_panels(space(_SPACING_OF_PANELS))


def _column_widths(
    table: LaidOutTable, texts_by_column: list[set[str]], spacing: _Spacing
) -> list[float]:
    """Return the width that each column needs for its cells and its heading."""
    widths = []
    for column, texts in zip(table.columns, texts_by_column, strict=True):
        needs = [latex_text.wrapped_width(text, spacing.cell_width) for text in texts]
        least_width = latex_text.width(column.heading) / _HEADING_LINES
        heading_width = max(spacing.heading_width, least_width)
        needs.append(latex_text.wrapped_width(column.heading, heading_width))
        widths.append(max(needs))

    # The last column of a group makes room for the heading of the group.
    end = 0
    for group, count in table.groups:
        end += count
        needed = latex_text.wrapped_width(group, spacing.heading_width)
        lacking = needed - _span(widths[end - count : end], spacing.padding)
        widths[end - 1] += max(lacking, 0)
    return widths


def _span(widths: Sequence[float], padding: float) -> float:
    """Return the width of some adjacent columns, with the padding between them."""
    return sum(widths) + 2 * padding * (len(widths) - 1)


def _split_into_panels(whole: _Panel) -> list[_Panel]:
    """Split a table's columns into panels that fit the page, and keep groups whole."""
    columns = whole.table.columns

    # The columns of words at the left name the rows, and every panel repeats them.
    labels = [0]
    for index in range(1, len(columns) - 1):
        width = _span(whole.widths[: index + 1], whole.padding)
        if columns[index].numeric or width > _WIDEST_LABELS:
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


def _paginate(panels: list[_Panel], room: float) -> list[list[_Typeset]]:
    """Return the tabulars of each page, on which they may take ``room`` pt in all."""
    pages: list[list[_Typeset]] = [[]]
    for panel in panels:
        for tabular in _tabulars(panel, room):
            used = sum(earlier.height for earlier in pages[-1])
            if pages[-1] and used + tabular.height > room:
                pages.append([])
            pages[-1].append(tabular)
    return pages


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
            body.append(r"\addlinespace[3pt]")
            height += _GAP_HEIGHT
        body.append(line.source)
        height += line.height
    yield _Typeset(_tabular(panel, header.source, body), height)


def _tabular(panel: _Panel, header: str, body: list[str]) -> str:
    """Return the tabular environment around a header and some rows."""
    alignments = "".join(_alignments(panel))

    # A mark hangs to the right of its number, and so needs the padding at that edge.
    right_edge = "" if panel.has_marks_at_edge else "@{}"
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
        width = _span(panel.widths[first : first + count], panel.padding)
        lines = latex_text.wrap(group, width + _ROUNDING)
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
