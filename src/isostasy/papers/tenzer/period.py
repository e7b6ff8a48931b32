"""The paper on its own relief, trials of what it may have done, and a sweep over all readings of its method."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, dipole
from isostasy.field import gravity
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches
from isostasy.files.store import Table, Tables
from isostasy.moho import refined, vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.papers import published as printed
from isostasy.papers.tenzer import experiments
from isostasy.scoring.scores import ROWS

NOMINAL_DEPTH = 30 * KM
"""T₀ for eq. 16 as printed. The paper gives none; this is the customary one."""

_CONTRASTS = np.arange(300.0, 601.0, 25.0)
_CUTS = (180, 90, 60, 45)
_ROWS = (
    "Moho from disturbances",
    "disturbances minus CRUST2.0",
    "anomalies minus CRUST2.0, observed field only",
    "disturbances minus anomalies, observed field only",
)
_READINGS = [
    "mean depth",
    "sediments",
    "ice",
    "anomaly",
    "both cut to degree",
    "contrast (kg/m³)",
    "differences",
]


@dataclass(frozen=True, eq=False)
class PeriodInputs:
    """What the paper started from. ``crust2`` is its Moho in km, and the densities are in kg/m³."""

    observed: Observed
    potentials: Potentials
    surface: Grid
    crust2: Grid
    crust_density: float
    ice_density: float
    water_density: float

    @property
    def with_ice_as_density(self) -> "PeriodInputs":
        """With the density of ice put where its contrast belongs."""
        ice = (
            self.potentials.ice
            * self.ice_density
            / (self.crust_density - self.ice_density)
        )
        return replace(self, potentials=replace(self.potentials, ice=ice))


def run(
    inputs: PeriodInputs,
    switches: Switches,
    method: refined.Method,
    contrast: float | None,
    published: pd.DataFrame,
) -> tuple[Tables, pd.DataFrame]:
    """The tables, and the published cells under each trial. Without a ``contrast`` each trial fits its own."""

    def tables(inputs: PeriodInputs, method: refined.Method) -> Tables:
        field = refined.refine(
            inputs.observed.disturbing, inputs.potentials.select(switches).total, EARTH
        ).vmm
        return experiments.run(
            inputs.observed,
            inputs.potentials,
            switches,
            method,
            inputs.crust2,
            contrast=contrast
            or method.best_contrast(field, grids.to_rows(inputs.crust2, ROWS)),
            crust_density=inputs.crust_density,
            ice_density=inputs.ice_density,
        )[0]

    runs = {
        printed.PERIOD: tables(inputs, method),
        f"{printed.PERIOD}, with the density of ice in place of its contrast": tables(
            inputs.with_ice_as_density, method
        ),
        f"{printed.PERIOD}, with eq. 16 as printed and T0 = 30 km": tables(
            inputs, replace(method, normal_depth=NOMINAL_DEPTH, zero_degree=True)
        ),
    }
    return runs[printed.PERIOD], printed.trials(
        {name: printed.ours(published, found) for name, found in runs.items()}
    )


def sweep(inputs: PeriodInputs, published: pd.DataFrame) -> Tables:
    """Every combination of readings, scored against all the paper's statistics of the Moho at once."""
    cells = published[
        (published["table"] == "tenzer_moho") & published["row"].isin(_ROWS)
    ]
    names = [
        f"{row.removesuffix(', observed field only')}: {column}"
        for row, column in zip(cells["row"], cells["column"], strict=True)
    ]
    members = pd.DataFrame(_members(inputs), columns=[*_READINGS, *names])
    gaps = (members[names] - cells["published"].astype(float).to_numpy()).abs() / cells[
        "tolerance"
    ].to_numpy()
    members.insert(len(_READINGS), "reproduced", (gaps <= 1).sum(axis=1))
    members.insert(len(_READINGS) + 1, "median gap in tolerances", gaps.median(axis=1))
    members = members.sort_values(
        ["reproduced", "median gap in tolerances"],
        ascending=[False, True],
        kind="stable",
    )
    best = (
        members.head(3)
        .map(lambda cell: f"{cell:.3g}" if isinstance(cell, float) else cell)
        .T.set_axis(["best", "second", "third"], axis=1)
    )
    best.insert(0, "published", dict(zip(names, cells["published"], strict=True)))
    return {
        "tenzer_sweep": Table(
            f"Every reading of the method against the {len(names)} published statistics of the Moho (km)",
            members,
        ),
        "tenzer_sweep_best": Table(
            f"The best of those {len(members)} readings; their contrasts are fitted",
            best.rename_axis("quantity").reset_index(),
        ),
    }


def _members(inputs: PeriodInputs) -> Iterator[list[Any]]:
    observed, blocks = inputs.observed.disturbing, grids.to_rows(inputs.crust2, ROWS)
    lmax = harmonics.max_degree(observed)
    spectrum = harmonics.analyse(grids.to_rows(blocks, 360), 90)
    references = {
        cut: blocks
        if cut == 180
        else harmonics.synthesise(harmonics.band(spectrum, 0, cut), ROWS)
        for cut in _CUTS
    }
    height = harmonics.analyse(
        airy.equivalent_rock_height(
            inputs.surface, inputs.crust_density, inputs.water_density
        ),
        lmax,
    )
    bouguer = (
        gravity.anomaly(observed, EARTH)
        - dipole.bouguer_gradient(inputs.crust_density) * height
    )  # Sjöberg's eq. 51
    methods = {
        "from CRUST2.0": refined.Method(EARTH, vmm.normal_depth(blocks * KM, EARTH)),
        "eq. 16, T0 = 30 km": refined.Method(EARTH, NOMINAL_DEPTH, zero_degree=True),
    }
    ices = {
        "contrast": inputs.potentials,
        "density": inputs.with_ice_as_density.potentials,
    }
    for level, sediments, ice in product(methods, ("crust2", "none"), ices):
        fields = refined.refine(
            observed,
            ices[ice].select(Switches(True, True, True, sediments)).total,
            EARTH,
        )
        solutions = [
            methods[level].by_contrast(field, _CONTRASTS)
            for field in (*fields, bouguer)
        ]
        for cut, reference in references.items():
            own, *others = (
                weights
                @ np.array(
                    [
                        harmonics.synthesise(harmonics.band(s, 0, cut), ROWS).ravel()
                        / KM
                        for s in three
                    ]
                )
                for weights, three in solutions
            )
            depth, misfit = (
                _statistics(own, centred=True),
                _statistics(own - reference.ravel()),
            )
            for anomaly, other in zip(
                ("observed field only", "corrections too", "simple Bouguer"),
                others,
                strict=True,
            ):
                stated = [
                    misfit,
                    _statistics(other - reference.ravel()),
                    _statistics(own - other),
                ]
                turned = [
                    values[:, [1, 0, 2, 3]] * [-1, -1, -1, 1] for values in stated
                ]
                for order, differences in (("as stated", stated), ("reversed", turned)):
                    for contrast, values in zip(
                        _CONTRASTS, np.hstack([depth, *differences]), strict=True
                    ):
                        yield [
                            level,
                            sediments,
                            ice,
                            anomaly,
                            cut,
                            contrast,
                            order,
                            *values,
                        ]


def _statistics(fields: Array, centred: bool = False) -> Array:
    """Minimum, maximum, mean, and the standard deviation or the RMS of each row."""
    mean, square = (
        fields.mean(axis=1),
        np.einsum("ij,ij->i", fields, fields) / fields.shape[1],
    )
    return np.column_stack(
        [
            fields.min(axis=1),
            fields.max(axis=1),
            mean,
            np.sqrt(square - centred * mean**2),
        ]
    )
