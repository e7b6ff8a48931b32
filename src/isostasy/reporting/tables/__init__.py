"""Lay out the tables of a run, and write them as CSV, Markdown and LaTeX.

A table is first described apart from any format, as a `LaidOutTable`. The files and the
web pages all render that description, and so show the same cells.

description
    The parts of that description.
side_by_side
    Lays out any table of ours, with the published values beside ours.
plain, layouts
    Lay out our values alone, as a paper prints its own.
captions
    Names the inputs behind a table.
numbers
    Rounds the values.
markdown, latex, latex_text
    Render a description.
files
    Writes the three files of each table.
"""

from isostasy.reporting.tables.description import MARK, LaidOutTable
from isostasy.reporting.tables.files import read_cells
from isostasy.reporting.tables.side_by_side import lay_out

__all__ = ["MARK", "LaidOutTable", "lay_out", "read_cells"]
