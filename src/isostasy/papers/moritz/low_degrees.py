"""Moritz's (1990) Moho solvers, with the low degrees and without them.

In section 8.3.3 he prescribes that the low degrees of gravity be removed before
solving, because they come from the mantle. His solvers also err most at the low
degrees, since he integrates over the radius as if the Earth were flat. A *closed loop*
shows how much the removal helps the solvers: it computes the gravity of a known Moho,
solves that gravity for a Moho, and compares the two Mohos.
"""

import numpy as np

from isostasy.files.store import Table
from isostasy.moho import vmm
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Grid
from isostasy.papers import layout
from isostasy.papers.sjoberg.experiments import (
    CONTRAST,
    DEGREES,
    SyntheticMoho,
    synthetic_moho,
)

_HIGHEST_REMOVED_DEGREE = 15
"""The degree up to which the field is removed. Moritz suggests 15 or 20."""

_SOLVERS = ("moritz_series", "moritz_laplacian", "second_order")
"""Moritz's two solvers, and Sjöberg's direct formula for comparison."""


def solvers_table(moho: Grid) -> Table:
    """Tabulate each solver's RMS error, with all degrees and with those above 15.

    ``moho`` is a global grid of depths in m. It is truncated at each of `DEGREES`, to
    give the true Moho of a closed loop. Each solver has a row for each truncation.

    The column ``"whole field"`` is the error with all degrees. In ``"as prescribed"``,
    only the degrees above 15 are given to the solver and scored. The last column is the
    RMS of the true Moho at those degrees, as a scale for the error. All are in m.
    """
    min_degree = _HIGHEST_REMOVED_DEGREE + 1
    rows = {}
    for lmax in DEGREES:
        truth = synthetic_moho(moho, lmax)

        # The norm of fully normalised coefficients is the RMS of their field.
        rms_relief = np.linalg.norm(harmonics.band(truth.depth, lowest=min_degree))
        for method in _SOLVERS:
            rows[f"{method}, degree {lmax}"] = {
                "whole field": _rms_error(truth, method, min_degree=0),
                "as prescribed": _rms_error(truth, method, min_degree=min_degree),
                "relief of those degrees": rms_relief,
            }

    title = (
        "RMS error (m) on a known Moho. As prescribed, only the degrees above "
        f"{_HIGHEST_REMOVED_DEGREE} are given and scored"
    )
    return layout.table_from_rows(title, "solver", rows)


def _rms_error(truth: SyntheticMoho, method: str, min_degree: int) -> float:
    """Return a solver's RMS error, in m, or NaN if it does not converge.

    The degrees below ``min_degree`` are neither given to the solver nor scored.
    """
    solution = vmm.solve_vmm(
        truth.disturbance, CONTRAST, truth.normal_depth, method, min_degree=min_degree
    )
    if not solution.converged:
        return np.nan

    # The norm of fully normalised coefficients is the RMS of their field.
    error = harmonics.band(solution.coefficients - truth.depth, lowest=min_degree)
    return float(np.linalg.norm(error))
