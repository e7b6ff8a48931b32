"""The closed-loop errors of Sjöberg's solvers."""

import pandas as pd

from isostasy.plots import style

_SHOWN = (
    "approximate",
    "first_order",
    "second_order",
    "second_order_iterative",
    "successive",
    "modified",
    "exact",
)


def draw(table: pd.DataFrame) -> style.Figures:
    """Error against degree, from the table of the closed loop."""
    figure, axes = style.panels()
    for method in _SHOWN:
        part = table[table["method"] == method]
        axes.loglog(
            part["lmax"],
            part["rms_m"],
            "o-",
            markersize=3.5,
            label=method.replace("_", " "),
        )
    axes.axhline(25, color="0.3", linestyle="--", label="claimed for second order")
    degrees = sorted(set(table["lmax"]))
    axes.set(xlabel="highest degree of the known Moho", ylabel="RMS error (m)")
    axes.set_xticks(degrees, map(str, degrees))
    axes.set_xticks([], minor=True)
    figure.legend(loc="outside right center")
    yield (
        "closed_loop",
        "Each solver's error on a known Moho. A line stops where its iteration diverges.",
        figure,
    )
