"""Draw how far our values lie from each paper's, table by table."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isostasy.papers import published as printed
from isostasy.plots import style
from isostasy.reporting import scorecard

_FARTHEST_GAP = 30
"""A gap of more tolerances than this is drawn here, so that it stays on the axes."""

# Each of a paper's tables has a row of height 1. The dots for the two sets of inputs
# lie this far above and below its middle, and are fanned out so as not to hide another.
_ROW_OFFSET = 0.2
_FAN_HALF_WIDTH = 0.1

# The period's values are green in the report's tables too.
_RUN_COLOUR = style.COLOURS[0]
_PERIOD_COLOUR = style.COLOURS[2]

_FEW_DOTS = 9
"""Up to this many dots in a row do not overlap, and so can be drawn larger."""


def draw(card: pd.DataFrame) -> style.Figures:
    """Yield a figure for each paper in ``scorecard.csv``."""
    papers = card["id"].map(printed.paper_of)
    for paper, citation in scorecard.cite_papers(card).items():
        caption = (
            f"How far our values lie from those that {citation} printed. Each dot is "
            "one value, and those in the grey band reproduce. Their counts are on the "
            "right."
        )
        yield paper, caption, _draw_paper(card[papers == paper])


def _draw_paper(card: pd.DataFrame) -> Figure:
    """Draw one paper's rows of the scorecard."""
    # An id begins with the name of its table, as in "rummel_table_2.15.criterion_i".
    table_names = card["id"].str.partition(".")[0]
    tables = dict(iter(card.groupby(table_names, sort=False)))

    figure, axes = style.panels(height=1.2 + 0.6 * len(tables))
    axes.axvspan(-1, 1, color="0.9")
    for row, table in enumerate(tables.values()):
        _draw_gaps(axes, table, "period_", row - _ROW_OFFSET, _PERIOD_COLOUR)
        _draw_gaps(axes, table, "", row + _ROW_OFFSET, _RUN_COLOUR)
    figure.legend(
        axes.lines[:2],
        ["Inputs of the period", "This run's inputs"],
        loc="outside upper center",
        ncols=2,
    )

    # The scale is linear within the tolerance, and logarithmic beyond it.
    axes.set_xscale("symlog", linthresh=1, linscale=0.6)
    inner_ticks = [-10, -3, -1, 0, 1, 3, 10]
    inner_labels = [str(tick).replace("-", "−") for tick in inner_ticks]
    axes.set_xticks(
        [-_FARTHEST_GAP, *inner_ticks, _FARTHEST_GAP],
        [f"≤ −{_FARTHEST_GAP}", *inner_labels, f"≥ {_FARTHEST_GAP}"],
    )
    axes.minorticks_off()
    axes.set_xlim(-1.35 * _FARTHEST_GAP, 1.35 * _FARTHEST_GAP)
    axes.set_xlabel("Ours minus the printed value, in tolerances")

    axes.set_yticks(range(len(tables)), [_label_table(name) for name in tables])
    axes.set_ylim(len(tables) - 0.5, -0.5)
    return figure


def _draw_gaps(
    axes: Axes, table: pd.DataFrame, prefix: str, height: float, colour: str
) -> None:
    """Draw a dot for each value of a table, and count those that reproduce.

    ``prefix`` is "period_" for our values on the inputs of the period, or else "".
    """
    gaps = (table[f"{prefix}computed"] - table["published"]) / table["tolerance"]
    heights = np.full(len(table), float(height))
    if len(table) > 1:
        heights += np.linspace(-_FAN_HALF_WIDTH, _FAN_HALF_WIDTH, len(table))
    axes.plot(
        gaps.clip(-_FARTHEST_GAP, _FARTHEST_GAP),
        heights,
        "o",
        color=colour,
        alpha=0.75,
        markersize=5 if len(table) <= _FEW_DOTS else 3.5,
        markeredgewidth=0,
    )

    reproduced_count = (table[f"{prefix}verdict"] == "reproduced").sum()
    axes.text(
        1.01,
        height,
        f"{reproduced_count} of {len(table)}",
        transform=axes.get_yaxis_transform(),
        verticalalignment="center",
        color=colour,
    )


def _label_table(name: str) -> str:
    """Turn a table's name into a label.

    >>> _label_table("rummel_table_2")
    'Table 2'
    """
    without_paper = name.partition("_")[2]
    return without_paper.replace("_", " ").capitalize()
