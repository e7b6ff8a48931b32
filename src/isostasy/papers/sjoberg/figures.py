"""The figure for Sjöberg (2009): the errors of the solvers in the closed loop.

A *closed loop* computes the gravity of a known Moho, and solves for the Moho again.
"""

import pandas as pd
from matplotlib.figure import Figure

from isostasy.plots import style

_PLOTTED_SOLVERS = (
    "approximate",
    "first_order",
    "second_order",
    "second_order_iterative",
    "successive",
    "modified",
    "exact",
)
"""Sjöberg's solvers, and our ``"exact"``, which inverts the full forward model.

The names are keys of `vmm.SOLVERS`. ``"second_order_integral"`` is left out, since it
only evaluates the formula of ``"second_order"`` in another way, by quadrature.
"""

_CLAIMED_ERROR = 25
"""The paper's estimate of the error of its second-order formula, eq. 53b, in m.

It is an order of magnitude, T³/R² for a depth T of 100 km, and not an RMS.
"""


def draw(closed_loop: pd.DataFrame) -> style.Figures:
    """Yield the name, caption and figure that show the closed loop's table."""
    caption = (
        "Each solver's error on a known Moho. "
        "A line stops where its iteration fails to converge. The solver called exact "
        "is not the paper's: it inverts the full forward model. The dashed line is "
        "the paper's estimate, which is only an order of magnitude."
    )
    yield "closed_loop", caption, closed_loop_figure(closed_loop)


def closed_loop_figure(closed_loop: pd.DataFrame) -> Figure:
    """Plot each solver's RMS error against the highest degree of the true Moho.

    ``closed_loop`` has a row for each solver (``method``) and degree (``lmax``). Its
    ``rms_m`` is the error in m. That is NaN, and not drawn, if the solver did not
    converge.
    """
    figure, axes = style.panels()
    for method in _PLOTTED_SOLVERS:
        errors = closed_loop[closed_loop["method"] == method]
        axes.loglog(
            errors["lmax"],
            errors["rms_m"],
            "o-",
            markersize=3.5,
            label=method.replace("_", " "),
        )
    axes.axhline(
        _CLAIMED_ERROR, color="0.3", linestyle="--", label="claimed for second order"
    )
    axes.set(
        xlabel="highest degree of the known Moho", ylabel="RMS error of the Moho (m)"
    )

    # Mark only the degrees that were tried, in place of the powers of ten.
    degrees = sorted(set(closed_loop["lmax"]))
    axes.set_xticks(degrees, labels=[str(lmax) for lmax in degrees])
    axes.set_xticks([], minor=True)

    figure.legend(loc="outside right center")
    return figure
