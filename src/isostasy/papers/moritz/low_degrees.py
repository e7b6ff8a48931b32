"""Moritz's Moho solvers used as he prescribes in section 8.3.3: without the degrees up to 15."""

from typing import Any

import numpy as np

from isostasy.body import EARTH
from isostasy.field import gravity
from isostasy.files.store import Table
from isostasy.moho import vmm
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Grid
from isostasy.papers import layout
from isostasy.papers.sjoberg.experiments import CONTRAST, DEGREES, known_moho

REFERENCE_DEGREE = 15


def table(moho: Grid) -> Table:
    """The closed loop on a global grid of depths in m, with the whole field and with its low degrees removed."""
    rows: dict[str, dict[str, Any]] = {}
    for lmax in DEGREES:
        truth, normal, potential = known_moho(moho, lmax)
        for method in ("moritz_series", "moritz_laplacian", "second_order"):
            row = rows[f"{method}, degree {lmax}"] = {}
            for name, lowest in (
                ("whole field", 0),
                ("as prescribed", REFERENCE_DEGREE + 1),
            ):
                solution = vmm.solve_vmm(
                    gravity.disturbance(potential, EARTH),
                    CONTRAST,
                    normal,
                    method,
                    min_degree=lowest,
                )
                error = np.linalg.norm(
                    harmonics.band(solution.coefficients - truth, lowest)
                )
                row[name] = error if solution.converged else np.nan
            row["relief of those degrees"] = np.linalg.norm(
                harmonics.band(truth, REFERENCE_DEGREE + 1)
            )
    title = (
        "RMS error (m) on a known Moho. As prescribed, only the degrees above "
        f"{REFERENCE_DEGREE} are given and scored"
    )
    return layout.by_row(title, "solver", rows)
