"""The comparison of two runs as one HTML page, which holds its own maps."""

import io
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from isostasy.files.readers.grids.reading import read_grid
from isostasy.numerics.harmonics import Grid
from isostasy.plots import scales, style, units
from isostasy.plots.maps import Atlas
from isostasy.reporting import headings, html_page
from isostasy.reporting.compare import console, grids, papers, status, summary
from isostasy.reporting.compare.differences import Differences
from isostasy.reporting.tables.numbers import count_decimals, format_value

# A map takes half the width of the page, or all of a phone's. These are in inches.
_MAP_WIDTH = 4.4
_TALLEST_MAP = 3.6
_LABELS_HEIGHT = 0.95

# Differences gather in a few places, such as Tibet. A scale that held them all would
# leave the rest of the map blank, so it ends at this percentile of their sizes.
_SCALE_PERCENTILE = 99

# The colour bar has this share of a map's width, which leaves room for its numbers.
_COLOUR_BAR_SHARE = 0.7

# A column with a cell of more characters than this may wrap.
_LONGEST_UNBROKEN = 28


class DrawnMap(NamedTuple):
    """The map of one difference: its name, its caption and its image's data address."""

    name: str
    caption: str
    address: str


def render_page(differences: Differences) -> str:
    """Return the whole page. The template escapes everything that it is given."""
    tables = papers.compare_papers(differences.a, differences.b)
    return _render(
        "page.html",
        differences,
        paper_tables=[_lay_out(table) for table in tables],
        maps=_draw_maps(differences),
        same_maps=summary.list_maps(differences.grids, status.SAME),
    )


def render_summary(differences: Differences) -> str:
    """Return the counts and the main rows alone, as HTML for a notebook."""
    return _render("notebook.html", differences)


def _render(template: str, differences: Differences, **more: Any) -> str:
    """Fill a template of this folder with the summary, and with ``more``."""
    environment = html_page.template_environment()
    environment.filters["as_columns"] = _describe_columns
    runs = {
        letter: (console.shorten_path(run.folder), summary.describe_run(run))
        for letter, run in differences.runs.items()
    }
    return environment.get_template(f"reporting/compare/{template}").render(
        runs=runs,
        headlines=summary.headlines(differences),
        sections=summary.summarise(differences),
        **more,
    )


def _describe_columns(table: pd.DataFrame) -> dict[str, str]:
    """Return the CSS class of each column of a table of text that is not empty."""
    classes = {}
    for name, cells in summary.without_empty_columns(table).items():
        if summary.holds_numbers(cells):
            classes[str(name)] = "number"
        elif cells.str.len().max() > _LONGEST_UNBROKEN:
            classes[str(name)] = "long"
        else:
            classes[str(name)] = "words"
    return classes


# The papers' tables


def _lay_out(table: papers.PaperTable) -> dict[str, Any]:
    """Return the title, the outcome and the text of one of the papers' tables.

    Each row of the paper becomes four: A, B, their difference and the published values.
    In a table with a single column, those four stand side by side instead.
    """
    cells = table.cells
    columns = cells["column"].unique()
    row_heading = headings.heading(table.row_heading or "row")

    # The published values set the digits. Where a column holds one quantity, a cell
    # that the paper leaves out follows the cell above it, or else that to its left.
    digits_like = cells["published"]
    if len(columns) > 1:
        digits_like = digits_like.groupby(cells["column"]).ffill().ffill()
    records = map(_format_cell, cells.to_dict("records"), digits_like)
    index = pd.MultiIndex.from_frame(cells[["row", "column"]])
    text = summary.without_empty_columns(pd.DataFrame(records, index=index))

    if len(columns) == 1:
        laid_out = text.droplevel("column").rename_axis(row_heading).reset_index()
    else:
        rows = []
        for label, cells_of_row in text.groupby("row", sort=False):
            by_source = cells_of_row.droplevel("row").reindex(columns, fill_value="").T
            by_source = by_source[(by_source != "").any(axis=1)]
            for index, (source, values) in enumerate(by_source.iterrows()):
                rows.append([label if index == 0 else "", source, *values])
        header = [row_heading, "Source", *map(headings.heading, columns)]
        laid_out = pd.DataFrame(rows, columns=header)

    has_value = cells["a"].notna() | cells["b"].notna()
    outcome = summary.count_statuses(cells.loc[has_value, "status"], "value")
    for letter in table.stale_in:
        outcome += f" The table is stale in {letter}."
    return {
        "title": table.title,
        "outcome": outcome,
        "differs": (cells["status"] == status.DIFFERS).any(),
        "text": laid_out,
    }


def _format_cell(cell: dict[Any, Any], digits_like: str | None) -> dict[str, str]:
    """Return a cell's four numbers as text, ours with a digit more than the paper's."""
    decimals = None
    if isinstance(digits_like, str):
        decimals = count_decimals(digits_like) + 1

    change = cell["b"] - cell["a"]
    if cell["status"] == status.SAME and not np.isnan(change):
        change = 0.0  # and not what rounding has left
    return {
        "A": format_value(cell["a"], decimals),
        "B": format_value(cell["b"], decimals),
        summary.CHANGE: summary.format_change(change, decimals),
        "Published": format_value(cell["published"]),
    }


# The maps


def _draw_maps(differences: Differences) -> list[DrawnMap]:
    """Draw each map that differs. They are subtracted again, to hold few at a time."""
    a = differences.a
    b = differences.b
    maps = differences.grids
    differing_grids = set(maps.loc[maps["status"] == status.DIFFERS, "grid"])

    @cache
    def atlas_of(region: tuple[float, ...]) -> Atlas:
        """Return the atlas of a region, or of the globe for an empty one."""
        relief = read_grid("etopo1").values if a.is_earth else None
        return Atlas(relief, region or None)

    drawn = []
    for place, name in grids.list_grids(a, b).items():
        if name not in differing_grids:
            continue
        for difference in grids.subtract_grids(a, b, place):
            if difference.status == status.DIFFERS and difference.values is not None:
                region = tuple(difference.values.attrs.get("region", ()))
                drawn.append(_draw(difference, atlas_of(region)))
    return drawn


def _draw(difference: grids.MapDifference, atlas: Atlas) -> DrawnMap:
    """Draw one difference, on a diverging scale that is centred on zero."""
    assert difference.values is not None
    unit = units.choose(difference.units)
    values = difference.values.values * unit.factor
    label = f"{summary.CHANGE} ({unit.text})" if unit.text else summary.CHANGE

    height = min(_MAP_WIDTH * atlas.aspect, _TALLEST_MAP) + _LABELS_HEIGHT
    png = io.BytesIO()
    with style.applied():
        figure = Figure((_MAP_WIDTH, height), layout="constrained")
        axes = figure.subplots()
        image = atlas.paint(axes, values, style.DIVERGING, _choose_scale(values))
        bar = scales.add_colour_bar(
            [image], style.plain(label), pad=0.03, shrink=_COLOUR_BAR_SHARE
        )
        if difference.reliable is not None:
            atlas.hatch_unreliable(axes, difference.reliable, bar)
        figure.savefig(png, format="png", pil_kwargs={"compress_level": 1})

    rms = format_value(float(difference.statistics["rms"] * unit.factor))
    remarks = [f"RMS {rms} {unit.text}".strip(), *difference.notes]
    return DrawnMap(
        name=f"{difference.grid}: {difference.variable}",
        caption=f"{headings.capitalise(difference.meaning)}. {'; '.join(remarks)}.",
        address=html_page.embed_image(png.getvalue()),
    )


def _choose_scale(change: Grid) -> Normalize:
    """Return a colour scale that is centred on zero, for a grid with some values."""
    sizes = np.abs(change[np.isfinite(change)])

    # Few cells may have changed, or none but those with a gap in one run.
    limit = np.percentile(sizes, _SCALE_PERCENTILE) or sizes.max() or 1
    return Normalize(-limit, limit)
