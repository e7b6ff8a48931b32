"""What all figures share."""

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

SEQUENTIAL, DIVERGING, SPREAD = cm.batlow, cm.vik, cm.lajolla_r
COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#555555",
    "#8c510a",
)  # Okabe-Ito, and two more
PUBLISHED: dict[str, Any] = {
    "marker": "o",
    "linestyle": "none",
    "markerfacecolor": "white",
    "markersize": 5,
    "zorder": 3,
}
WIDTH = 7.2  # inches: two columns of a journal

ELASTIC_THICKNESS_KM = (5, 200)  # the ends of its logarithmic colour scale
COLOUR_BAR: dict[str, Any] = {
    "location": "bottom",
    "shrink": 0.55,
    "aspect": 30,
    "extend": "both",
}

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
    """Our fonts and lines, for the figures that are drawn within it. A notebook's own figures are left as they are."""
    return mpl.rc_context(_SETTINGS)


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.8, **options: Any
) -> tuple[Figure, Any]:
    """A figure of full width, and its axes."""
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def plain(text: object) -> str:
    """Text from a config or a file name, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")


def save(folder: Path, figures: Figures, pdf: bool) -> None:
    """Write a folder of figures, each given with its name and caption, as PNG and perhaps as PDF."""
    captions = {}
    with applied(), store.atomic(folder, folder=True) as partial:
        for name, caption, figure in figures:
            captions[name] = caption
            # Left to savefig, the layout would cost a drawing of its own for each format.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine(None)
            figure.savefig(partial / f"{name}.png", pil_kwargs={"compress_level": 3})
            if pdf:  # without a date, the same figure is the same file
                figure.savefig(partial / f"{name}.pdf", metadata={"CreationDate": None})
        store.save_index(partial, captions)
