"""Conversion of coefficients to the 4π normalisation, which the library uses.

The conventions differ in the mean square, over the sphere, of a harmonic of degree n
and order m. A coefficient is 4π-normalised by multiplying it with the root of that:

    4pi           1
    ortho         1 / 4π
    schmidt       1 / (2n + 1)
    unnormalised  (n + m)! / ((n − m)! (2n + 1) (2 − δₘ₀))

δₘ₀ is 1 at order 0, and otherwise 0.
"""

import numpy as np

from isostasy.errors import InputError
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array

# At degree and order 150, an unnormalised coefficient is about 10⁻³⁰⁶ times the
# normalised one. The smallest double of full precision is about 10⁻³⁰⁸.
_MAX_UNNORMALISED_DEGREE = 150

# What ICGEM and pyshtools call two of the conventions.
_SYNONYMS = {"fully_normalised": "4pi", "unnorm": "unnormalised"}


def standard_name(normalisation: str) -> str:
    """Return "4pi", "ortho", "schmidt" or "unnormalised" for any spelling of one."""
    name = normalisation.lower().replace("ized", "ised")
    name = _SYNONYMS.get(name, name)
    if name not in ("4pi", "ortho", "schmidt", "unnormalised"):
        raise InputError(f"has the unknown normalisation '{normalisation}'")
    return name


def to_4pi(coefficients: Array, normalisation: str) -> Array:
    """Convert coefficients of shape (2, lmax+1, lmax+1) from the named convention."""
    name = standard_name(normalisation)
    if name == "4pi":
        return coefficients
    if name == "ortho":
        return coefficients / np.sqrt(4 * np.pi)
    if name == "schmidt":
        degrees = harmonics.degrees(harmonics.max_degree(coefficients))
        return coefficients / np.sqrt(2 * degrees + 1)
    return _from_unnormalised(coefficients)


def _from_unnormalised(coefficients: Array) -> Array:
    """Convert unnormalised coefficients to 4π-normalised ones."""
    lmax = harmonics.max_degree(coefficients)
    if lmax > _MAX_UNNORMALISED_DEGREE:
        raise InputError(
            f"is unnormalised beyond degree {_MAX_UNNORMALISED_DEGREE}, where such "
            "coefficients underflow"
        )

    # SciPy is slow to import, and few files need it.
    from scipy.special import gammaln

    # The degrees are a column and the orders a row. An order above the degree has no
    # coefficient, and is lowered only so that (n − m)! exists.
    degrees = harmonics.degrees(lmax)
    orders = np.minimum(degrees.T, degrees)

    # The factorials would overflow, so their ratio is taken in logarithms.
    log_ratio = gammaln(degrees + orders + 1) - gammaln(degrees - orders + 1)
    root_of_ratio = np.exp(log_ratio / 2)
    order_factor = np.where(orders == 0, 1, 2)
    return coefficients * root_of_ratio / np.sqrt((2 * degrees + 1) * order_factor)
