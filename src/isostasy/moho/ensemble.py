"""How far the Moho of the model ``exact`` depends on the model's parameters.

The *ensemble* is a set of inversions, its *members*. Each one solves `nonlinear.Model`
with parameters that are drawn at random about the chosen ones.
"""

from dataclasses import asdict

import numpy as np

from isostasy.moho.nonlinear import LOOSE_TOLERANCE, PARAMETERS, Model, Parameters
from isostasy.numerics.harmonics import Grid


def ensemble_spread(
    model: Model, parameters: Parameters, members: int, rows: int, seed: int
) -> Grid:
    """Return the standard deviation of the Moho, in m, over an ensemble.

    ``members`` is the number of inversions. In each, every parameter departs at random
    from its value in ``parameters``, independently of the others and with its assumed
    standard deviation. A draw that is too low for the inversion is raised to a floor.

    The result is a global grid of ``rows`` rows. It shows the effect of the assumed
    deviations, and is not the error of the Moho, which `uncertainty` estimates.
    """
    # The variance is mean(T²) − mean(T)². Running sums for those keep only one member's
    # grid in memory at a time.
    depth_sum = np.zeros((rows, 2 * rows))
    square_sum = np.zeros((rows, 2 * rows))
    for member in _draw_members(parameters, members, seed):
        depth = model.depth(member, rows, tolerance=LOOSE_TOLERANCE)
        depth_sum += depth
        square_sum += depth**2

    mean = depth_sum / members
    variance = square_sum / members - mean**2
    # Rounding can make a vanishing variance negative.
    return np.sqrt(np.maximum(variance, 0))


def _draw_members(central: Parameters, count: int, seed: int) -> list[Parameters]:
    """Draw ``count`` sets of parameters about the ``central`` ones.

    The draws form a Latin hypercube: every parameter takes the same quantiles of the
    normal distribution, each in a random order. So even a few members cover each
    parameter's distribution evenly. ``count`` must be at least 2.
    """
    # SciPy is slow to import, and most jobs draw no ensemble.
    from scipy.special import ndtri

    # Take the middles of equally likely intervals. ndtri is the normal quantile
    # function. A few quantiles miss the tails, so they are scaled to a variance of 1.
    probabilities = (np.arange(count) + 0.5) / count
    quantiles = ndtri(probabilities)
    quantiles = quantiles / quantiles.std()

    generator = np.random.default_rng(seed)
    shuffled = {name: generator.permutation(quantiles) for name in PARAMETERS}

    members = []
    for i in range(count):
        values = {}
        for name, centre in asdict(central).items():
            allowed = PARAMETERS[name]
            drawn = centre + allowed.assumed_std * shuffled[name][i]
            # The inversion needs positive contrasts and a positive filter degree, so
            # every draw has a floor: the bottom of the wide range. A centre below that
            # range is its own floor, or else even the central value would be raised.
            floor = min(allowed.wide[0], centre)
            values[name] = max(drawn, floor)
        members.append(Parameters(**values))
    return members
