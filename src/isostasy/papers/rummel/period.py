"""Recompute Rummel et al. (1988) on data of their time, and test why values differ.

The paper used the gravity model OSU81 and the relief TUG86, which we do not have. The
*inputs of the period* stand in for them: by default EGM84 and a 1° relief of those
years. A *trial* computes the paper again with one thing changed. If that brings our
value to a printed one, the change may be why the two differed.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, vening_meinesz
from isostasy.field.gravity import Observed
from isostasy.field.relief import Relief
from isostasy.files.store import Table, Tables
from isostasy.numerics import grids, harmonics
from isostasy.papers import published as printed
from isostasy.papers.rummel import experiments, models, tables

_TUG86_ROWS = 180
"""The rows of the paper's relief, which holds mean heights of 1° blocks."""


def run(
    field: Observed,
    relief: Relief,
    other_fields: Mapping[str, Observed],
    published: pd.DataFrame,
    model: airy.Airy,
    *,
    water_density: float,
    terms: int,
    depth: float,
) -> tuple[Tables, pd.DataFrame]:
    """Compute the paper on the inputs of its period, and then under each trial.

    Parameters
    ----------
    field, relief
        The gravity field and the relief that stand in for OSU81 and TUG86.
    other_fields
        Further gravity fields by name. Each takes the place of ``field`` in one trial.
    published
        The printed values, as `read_published` returns them.
    model
        The densities of crust and mantle. Its geometry must be ``"sphere"``.
    water_density
        The density of seawater, in kg/m³.
    terms
        How many terms of the series in h/R the models keep (eq. 24): 1, 2 or 3. Here h
        is the equivalent rock height, and R the radius of the Earth.
    depth
        The depth of compensation, in m, of "fixed D", which is the paper's Airy model
        with one depth at all degrees.

    Returns
    -------
    tables, trials
        The tables for the inputs of the period, and our counterparts of the printed
        values that each trial recomputes, in the columns ``trial``, ``id`` and
        ``value``.
    """
    compute_paper = partial(
        _fit_and_tabulate,
        model=model,
        water_density=water_density,
        terms=terms,
        depth=depth,
    )
    period_tables = compute_paper(field, relief)
    tables_by_trial = {printed.PERIOD_TRIAL: period_tables}

    # The paper analyses mean heights of blocks. Taken as flat steps, they have less
    # power at high degrees than a smooth relief has.
    trial = f"{printed.PERIOD_TRIAL}, with the relief analysed as flat 1° blocks"
    tables_by_trial[trial] = compute_paper(field, _as_flat_blocks(relief))

    # The paper may have treated the reference radius of OSU81 differently.
    converted = _in_other_radius_convention(field)
    convention = converted.radius_convention
    trial = f"{printed.PERIOD_TRIAL}, with the {convention} radius convention"
    tables_by_trial[trial] = compute_paper(converted, relief)

    # Table 1 needs no data, but depends on the radius that is taken for R. The bulge is
    # the equatorial radius less R, so it becomes zero.
    larger_sphere = replace(EARTH, radius=EARTH.equatorial_radius, bulge=0)
    trial = "the equatorial radius"
    tables_by_trial[trial] = {"rummel_table_1": tables.table_1(larger_sphere)}

    # Other gravity models show how much a value depends on the choice of model. If one
    # of them equals ``field``, its tables are already computed.
    for name, other_field in other_fields.items():
        trial = printed.GRAVITY_MODEL_TRIAL + name
        if np.array_equal(other_field.disturbing, field.disturbing):
            tables_by_trial[trial] = period_tables
        else:
            tables_by_trial[trial] = compute_paper(other_field, relief)

    values_by_trial = {
        trial: printed.look_up_computed(published, trial_tables)
        for trial, trial_tables in tables_by_trial.items()
    }

    # Give the field the power that Table 5 prints for OSU81. Two columns of that table
    # then test nothing, and are left out of this trial: the observed one, and
    # that of criterion I, whose depths are chosen to give the observed power.
    table_5 = published[published["table"] == "rummel_table_5"]
    scaled_tables = compute_paper(scale_to_osu81(field, table_5), relief)
    scaled_values = printed.look_up_computed(published, scaled_tables)
    is_imposed = table_5["column"].isin(["observed", "criterion I"])
    trial = f"{printed.PERIOD_TRIAL}, scaled to the power of OSU81 in Table 5"
    values_by_trial[trial] = scaled_values.drop(table_5.loc[is_imposed, "id"])

    return period_tables, printed.stack_trials(values_by_trial)


def _fit_and_tabulate(
    field: Observed,
    relief: Relief,
    *,
    model: airy.Airy,
    water_density: float,
    terms: int,
    depth: float,
) -> Tables:
    """Fit models of the compensated relief to a field, and compute the paper's tables.

    The arguments are as for `run`. Besides the tables of `experiments.run`, the result
    holds the fitted values: the depths of compensation by degree as ``"depths"``, which
    Figure 3 draws, and the Vening Meinesz model's parameters as ``"regional"``.
    """
    # Expand the powers of the equivalent rock height (eqs. 21 and 23). With "sphere",
    # all that lies below sea level is sea, as in the paper. `Powers` always holds three
    # powers, even if the models keep fewer ``terms``.
    lmax = harmonics.max_degree(field.disturbing)
    height = airy.rock_height(relief, model.crust_density, water_density, "sphere")
    stacked_powers = airy.relief_powers(height, lmax, models.PAPER_TERMS, EARTH)
    powers = airy.Powers(*stacked_powers)

    # Fit the depth and the width of the Vening Meinesz root to the field (section 7).
    # Then find a depth at each degree by each of the three criteria of section 6.
    regional_model = vening_meinesz.fit(
        field.disturbing, height, model, smoother="gaussian", terms=terms
    )
    regional_fits = vening_meinesz.tabulate_fits({"gaussian": regional_model})
    depths_by_degree = vening_meinesz.depths_by_degree(
        field.disturbing, powers.stack(terms, lmax), regional_model
    )

    paper_tables, _maps = experiments.run(
        field,
        relief,
        relief_powers=powers,
        model=model,
        depths_by_degree=depths_by_degree,
        regional_fits=regional_fits,
        water_density=water_density,
        terms=terms,
        depth=depth,
    )
    return paper_tables | {
        "depths": Table("Depths by degree", depths_by_degree),
        "regional": Table("The regional model", regional_fits),
    }


def _as_flat_blocks(relief: Relief) -> Relief:
    """Return the relief with each cell set to the mean height of its 1° block.

    Even a 1° relief arrives here interpolated smoothly onto the working grid, whose
    cells are 0.2° or less. This undoes that interpolation but keeps the fine grid, so
    that a harmonic analysis sees each block as a flat step.
    """
    block_means = grids.to_rows(relief.surface, _TUG86_ROWS)
    staircase = grids.to_rows(block_means, len(relief.surface))
    return replace(relief, surface=staircase)


def _in_other_radius_convention(field: Observed) -> Observed:
    """Return the field ``"rescaled"`` if it is ``"unscaled"``, and the other way round.

    Rescaled coefficients are multiplied by (a/R)ⁿ, which refers them to the mean radius
    R in place of the equatorial radius a.
    """
    convention = "rescaled" if field.radius_convention == "unscaled" else "unscaled"
    potential = field.in_convention(convention, EARTH)
    return replace(field, disturbing=potential, radius_convention=convention)


def scale_to_osu81(field: Observed, table_5: pd.DataFrame) -> Observed:
    """Scale each degree of a field to the power that Table 5 prints for OSU81.

    At a printed degree, the coefficients are multiplied by the square root of

        printed anomaly degree variance / anomaly degree variance of the field

    The table prints no single degree below 15. To bridge that gap, we assume that the
    two fields agree at degree 2, where the ratio is then 1. The ratio is interpolated
    linearly from there through the printed degrees that the field has, and stays
    constant above the highest of them.

    ``table_5`` holds the rows of `read_published` for that table, by rising degree. Its
    variances are in mGal², and those of OSU81 have the ``column`` ``"observed"``.
    """
    lmax = harmonics.max_degree(field.disturbing)
    variances = tables.anomaly_degree_variances(field.disturbing)

    # The rows for a range of degrees, such as "2-180", are of no use here.
    is_single_degree = table_5["row"].str.isdigit()
    osu81 = table_5[is_single_degree & (table_5["column"] == "observed")]

    ratio_at_degree = {2: 1.0}
    for row, printed_variance in zip(osu81["row"], osu81["published"], strict=True):
        n = int(row)
        if n <= lmax:
            ratio_at_degree[n] = float(printed_variance) / variances[n]

    # The degrees are a column, so the ratios are one too, and apply to every order.
    ratios = np.interp(
        harmonics.degrees(lmax),
        xp=list(ratio_at_degree.keys()),
        fp=list(ratio_at_degree.values()),
    )
    return replace(field, disturbing=field.disturbing * np.sqrt(ratios))
