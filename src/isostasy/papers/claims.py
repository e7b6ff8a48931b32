"""State what a paper claims, and judge that claim by a criterion that can fail.

The scorecard asks whether each printed number reproduces. A *claim* is a conclusion
that the authors draw, and may stand although its digits differ. Each paper lists its
claims in its own ``claims.py``. A claim names one quantity, and a criterion says
between which limits our value of it must lie. The criteria are ours, not the papers'.

A claim is judged on the inputs of the paper's period, which are the fairest to it. If
it concerns a solver, it is judged on a known Moho instead.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

PAPERS_DEGREE = 180
"""The degree to which Rummel et al. and Tenzer and Bagherbandi expand their fields."""

PERIOD_INPUTS = "the inputs of the period"
KNOWN_MOHO = "a known Moho"

CONFIRMED = "confirmed"
NOT_CONFIRMED = "not confirmed"
NOT_TESTED = "not tested"
VERDICTS = (CONFIRMED, NOT_CONFIRMED, NOT_TESTED)


class Values(NamedTuple):
    """The paper's value of a quantity, and ours.

    Attributes
    ----------
    published
        It is NaN if the paper gives no number.
    ours
        The value that is judged.
    on_run_inputs
        The value on this run's inputs, or None if the quantity is computed only once.
    """

    published: float
    ours: float
    on_run_inputs: float | None = None


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """The limits within which our value confirms a claim, and the reason for them."""

    at_least: float = -math.inf
    at_most: float = math.inf
    reason: str

    def judge(self, value: float) -> str:
        """Return the verdict on a value. NaN, as from a solver that diverges, fails."""
        if self.at_least <= value <= self.at_most:
            return CONFIRMED
        return NOT_CONFIRMED

    def describe(self, unit: str) -> str:
        """Put the limits and their reason into a sentence.

        >>> Criterion(at_most=38, reason="the bound plus half").describe("m")
        'Needs at most 38 m: the bound plus half.'
        """
        if math.isinf(self.at_most):
            limits = f"at least {self.at_least:.4g}"
        elif math.isinf(self.at_least):
            limits = f"at most {self.at_most:.4g}"
        else:
            limits = f"{self.at_least:.4g} to {self.at_most:.4g}"
        return f"Needs {limits}{unit_suffix(unit)}: {self.reason}."


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A conclusion of a paper, with the quantity and the criterion that test it.

    Attributes
    ----------
    name
        Tells the claim from the paper's others. It is part of the id in ``claims.csv``.
    statement
        The claim, as a sentence.
    quantity, unit
        What the values measure. The unit of a plain number is "1".
    judged_on
        The inputs behind ``values.ours``.
    least_degree
        A run to a lower degree cannot test the claim.
    rests_on
        The ids of the published values behind the claim. If the claim fails, it takes
        the cause of the first of them that does not reproduce.
    remark
        What else the run shows of why the claim fails. It is added to that cause.
    """

    name: str
    statement: str
    quantity: str
    unit: str
    values: Values
    criterion: Criterion
    judged_on: str = PERIOD_INPUTS
    least_degree: int = 0
    rests_on: tuple[str, ...] = ()
    remark: str = ""


def unit_suffix(unit: str) -> str:
    """Return what follows a number in that unit.

    >>> unit_suffix("km"), unit_suffix("%"), unit_suffix("1")
    (' km', '%', '')
    """
    return {"1": "", "%": "%"}.get(unit, f" {unit}")


def look_up(cells: pd.DataFrame, value_id: str) -> Values:
    """Return a published value, and ours on the period's inputs and on this run's.

    ``cells`` is indexed by id, and has the columns ``published``, ``tolerance``,
    ``period_computed`` and ``computed`` as numbers.
    """
    cell = cells.loc[value_id]
    return Values(cell["published"], cell["period_computed"], cell["computed"])


def within_tolerance(cells: pd.DataFrame, value_id: str) -> Criterion:
    """Return the criterion that a published value must reproduce."""
    cell = cells.loc[value_id]
    return Criterion(
        at_least=cell["published"] - cell["tolerance"],
        at_most=cell["published"] + cell["tolerance"],
        reason="the published value, give or take its tolerance",
    )


def no_worse_than_published(cells: pd.DataFrame, value_id: str) -> Criterion:
    """Return the criterion for a published error or misfit, which ours may undercut."""
    cell = cells.loc[value_id]
    return Criterion(
        at_most=cell["published"] + cell["tolerance"],
        reason="the published value plus its tolerance",
    )
