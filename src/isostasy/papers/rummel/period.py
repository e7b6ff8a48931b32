"""The paper on inputs of its own time, and trials of what else may set it apart from us."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, vening_meinesz
from isostasy.field import gravity
from isostasy.field.gravity import Observed
from isostasy.field.relief import Relief
from isostasy.files.store import Table, Tables
from isostasy.numerics import grids, harmonics
from isostasy.numerics.units import MGAL
from isostasy.papers import published as printed
from isostasy.papers.rummel import experiments


def run(
    field: Observed,
    relief: Relief,
    others: Mapping[str, Observed],
    published: pd.DataFrame,
    model: airy.Airy,
    *,
    water_density: float,
    terms: int,
    depth: float,
) -> tuple[Tables, pd.DataFrame]:
    """The tables for a period's field and relief, and the published cells under each trial and ``others`` model."""

    def tables(field: Observed, relief: Relief) -> Tables:
        lmax = harmonics.max_degree(field.disturbing)
        height = airy.rock_height(relief, model.crust_density, water_density, "sphere")
        powers = airy.Powers(*airy.relief_powers(height, lmax, 3, EARTH))
        gaussian = vening_meinesz.fit(
            field.disturbing, height, model, "gaussian", terms
        )
        regional = vening_meinesz.table({"gaussian": gaussian})
        depths = vening_meinesz.depths_by_degree(
            field.disturbing, powers.first(terms, lmax), gaussian
        )
        options = {"water_density": water_density, "depth": depth}
        found, _ = experiments.run(
            field, relief, powers, model, depths, regional, terms=terms, **options
        )
        return found | {
            "depths": Table("Depths by degree", depths),
            "regional": Table("The regional model", regional),
        }

    own = tables(field, relief)
    blocks = replace(
        relief,
        surface=grids.to_rows(grids.to_rows(relief.surface, 180), len(relief.surface)),
    )
    other = "rescaled" if field.radius_convention == "unscaled" else "unscaled"
    converted = replace(
        field, disturbing=field.in_convention(other, EARTH), radius_convention=other
    )
    equatorial = replace(EARTH, radius=EARTH.equatorial_radius, bulge=0)
    runs = {
        printed.PERIOD: own,
        f"{printed.PERIOD}, with the relief analysed as flat 1° blocks": tables(
            field, blocks
        ),
        f"{printed.PERIOD}, with the {other} radius convention": tables(
            converted, relief
        ),
        "the equatorial radius": {"rummel_table_1": experiments.table_1(equatorial)},
    }
    for name, each in others.items():
        runs[printed.SPREAD + name] = (
            own
            if np.array_equal(each.disturbing, field.disturbing)
            else tables(each, relief)
        )
    values = {name: printed.ours(published, found) for name, found in runs.items()}

    # Criterion I has the observed power by definition, so its column of Table 5 is used up too.
    used = published[
        (published["table"] == "rummel_table_5")
        & published["column"].isin(["observed", "criterion I"])
    ]
    scaled = printed.ours(published, tables(with_power(field, used), relief))
    values[f"{printed.PERIOD}, scaled to the power of OSU81 in Table 5"] = scaled.drop(
        used["id"]
    )
    return own, printed.trials(values)


def with_power(field: Observed, table_5: pd.DataFrame) -> Observed:
    """A field with the printed anomaly degree variances. The factor is interpolated between them, and 1 at degree 2."""
    lmax, power = (
        harmonics.max_degree(field.disturbing),
        harmonics.power(gravity.anomaly(field.disturbing, EARTH) / MGAL),
    )
    cells = table_5[(table_5["column"] == "observed") & table_5["row"].str.isdigit()]
    printed = {
        int(n): float(value)
        for n, value in zip(cells["row"], cells["published"], strict=True)
        if int(n) <= lmax
    }
    factors = np.interp(
        harmonics.degrees(lmax),
        [2, *printed],
        [1, *(value / power[n] for n, value in printed.items())],
    )
    return replace(field, disturbing=field.disturbing * np.sqrt(factors))
