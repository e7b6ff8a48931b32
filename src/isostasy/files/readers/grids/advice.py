"""Which options would mend a grid whose values cannot be its quantity as they stand.

Every piece of advice is tried on the values before it is given.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from isostasy.files.readers.grids import markers
from isostasy.numerics.harmonics import Array

Options = Mapping[str, Any]

# Advice is tried on about this many of the values, which is quick and shows their size.
_SAMPLE_SIZE = 100_000

# The lowest or the highest value may mark gaps if the sample holds it this often.
_LEAST_MARKED = 3


def find(
    values: Array,
    options: Options,
    fits: Callable[[Array, Options], bool],
    *,
    other_units: Sequence[str],
    may_have_gaps: bool,
) -> str | None:
    """Return a clause that names the fewest changes that make some values fit.

    Parameters
    ----------
    values
        As the file holds them.
    options
        The ``units`` and ``positive`` with which they did not fit. The latter is None
        for a quantity without a direction.
    fits
        Tells whether a sample of the values is right if read with some options.
    other_units
        The units that may be advised. If several of them fit, none is chosen.
    may_have_gaps
        Whether a ``fill_value`` may be advised.
    """
    extremes = [float(np.nanmin(values)), float(np.nanmax(values))]
    stride = values.size // _SAMPLE_SIZE + 1
    sample = np.append(values.ravel()[::stride], extremes)

    # List the choices for each option. An empty one leaves the option as it is.
    fill_choices = _fill_choices(sample, extremes) if may_have_gaps else [{}]
    direction_choices: list[Options] = [{}]
    if options["positive"]:
        opposite = "up" if options["positive"] == "down" else "down"
        direction_choices.append({"positive": opposite})
    unit_choices: list[Options] = [{}]
    unit_choices += [
        {"units": unit} for unit in other_units if unit != options["units"]
    ]

    # Try every combination, and keep the simplest that fit.
    changes = [
        {**fill, **direction, **unit}
        for fill, direction, unit in product(
            fill_choices, direction_choices, unit_choices
        )
    ]
    fitting = [change for change in changes if fits(sample, {**options, **change})]
    if not fitting:
        return None
    fewest = min(map(len, fitting))
    return _phrase([change for change in fitting if len(change) == fewest])


def _fill_choices(sample: Array, extremes: list[float]) -> list[Options]:
    """Return the choices of ``fill_value``, with the likeliest first.

    A usual marker that stands out must be named. Otherwise a smaller unit would seem
    to mend the grid, by shrinking the marker to a possible value.
    """
    usual = [
        value
        for value in extremes
        if value in markers.USUAL and abs(value) >= markers.PLAIN
    ]
    if certain := markers.standing_out(usual, sample):
        return [{"fill_value": value} for value in certain]

    choices: list[Options] = [
        {"fill_value": value}
        for value in extremes
        if np.count_nonzero(sample == value) >= _LEAST_MARKED
    ]
    return [*choices, {}]


def _phrase(changes: Sequence[Options]) -> str | None:
    """Put the first of some equally simple changes into words, but not guess a unit."""
    fitting_units = [change["units"] for change in changes if "units" in change]
    fitting_units = list(dict.fromkeys(fitting_units))
    if len(fitting_units) > 1:
        return (
            f"its values would suit {' as well as '.join(fitting_units)}, so set "
            "'units' as its source gives them"
        )

    change = changes[0]
    if not change:
        return None
    steps = " and ".join(f"'{key}' to {value}" for key, value in change.items())
    if "fill_value" in change:
        return f"if a number marks its gaps, set {steps}"
    return f"if it does hold this quantity, set {steps}"
