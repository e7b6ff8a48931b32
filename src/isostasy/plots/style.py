"""The colours, the sizes and the fonts that all figures share."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cmcrameri import cm
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from isostasy.files import store

Figures = Iterator[tuple[str, str, Figure]]
"""The name, the caption and the drawing of each figure of a folder."""

# Crameri's perceptually uniform colour maps: for values of one sign, for values of both
# signs, and for uncertainties.
SEQUENTIAL = cm.batlow
DIVERGING = cm.vik
SPREAD = cm.lajolla_r

COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#555555",
    "#8c510a",
)
"""The colours of lines: six of Okabe and Ito's for the colour-blind, grey and brown."""

MARKERS = "o^sDv"
"""The shapes that tell sets of points apart."""

PUBLISHED: dict[str, Any] = {
    "marker": "o",
    "linestyle": "none",
    "markerfacecolor": "white",
    "markersize": 5,
    "zorder": 3,
}
"""How a paper's values are drawn beside ours: as open circles."""

WIDTH = 7.2
"""The width of a figure, in inches, which is two columns of a journal."""

ELASTIC_THICKNESS_KM = (5, 200)
"""The ends of the logarithmic colour scale of a global map of elastic thickness."""

COLOUR_BAR: dict[str, Any] = {"location": "bottom", "shrink": 0.55, "aspect": 30}
"""The place and the shape of a colour bar. `scales.add_colour_bar` adds its arrows."""

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "hatch.linewidth": 0.4,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "figure.dpi": 150,
    "axes.titley": 1.0,
    "pdf.fonttype": 42,
}


def applied() -> AbstractContextManager[None]:
    """Return a context in which figures get our fonts and lines.

    Figures that are drawn outside it, such as a notebook's, are left as they are.
    """
    return mpl.rc_context(_SETTINGS)


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.8, **options: Any
) -> tuple[Figure, Any]:
    """Make a figure of full width and its axes. ``height`` is in inches."""
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def plain(text: object) -> str:
    """Escape text from a config or a file, so that it is not set as mathematics."""
    return str(text).replace("$", r"\$")


def save(folder: Path, figures: Figures, pdf: bool) -> None:
    """Write a folder of figures as PNG, and perhaps as PDF, with their captions."""
    captions = {}
    with applied(), store.atomic(folder, folder=True) as partial:
        for name, caption, figure in figures:
            captions[name] = caption

            # Lay the figure out once. savefig would draw it again for each format.
            engine = figure.get_layout_engine()
            if engine is not None:
                engine.execute(figure)
            figure.set_layout_engine(None)

            # Light compression is much quicker, and costs little room.
            figure.savefig(partial / f"{name}.png", pil_kwargs={"compress_level": 3})
            if pdf:
                # Without a date, the same figure is the same file.
                figure.savefig(partial / f"{name}.pdf", metadata={"CreationDate": None})
        store.save_index(partial, captions)
