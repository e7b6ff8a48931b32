"""Student's t distribution, which keeps outliers from steering a fit.

`fitting` fits a trend and a covariance function to the differences between seismic and
gravity depths of the Moho. It predicts each difference from its neighbours by kriging.
The error e, in km, is the difference minus this prediction, and the kriging also gives
a variance v for it, in km².

Least squares takes e to be Gaussian with that variance, and so minimises e² / v. One
wild depth can then outweigh many good ones. Here e follows Student's t with ν degrees
of freedom and the squared scale v. Up to a constant, the negative logarithm of the
probability density of e is the *loss*

    ℓ(e, v) = ½ ln v + ½ (ν + 1) ln(1 + e² / (ν v))

This grows only logarithmically with a large error. Under Student's t, the true variance
of e is v ν / (ν − 2), so the package calls v the *nominal* variance.
"""

from isostasy.numerics.harmonics import Array

# ν, which must exceed 2 for the variance to be finite. A small ν gives outliers little
# weight, and a large ν makes the fit approach least squares.
DEGREES_OF_FREEDOM = 8

# The true variance of an error over its nominal variance.
VARIANCE_FACTOR = DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM - 2)


def weight(error: Array, variance: Array) -> Array:
    """Return the weight of each error e, given its nominal ``variance`` v.

        w = (ν + 1) / (ν v + e²)

    Since ∂ℓ/∂e = w e, the weight plays the role that 1 / v has in least squares. It is
    close to 1 / v for an ordinary error, and falls as 1 / e² for an outlier.
    """
    return (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM * variance + error**2)


def loss_derivatives(error: Array, variance: Array) -> tuple[Array, Array]:
    """Return the derivatives of the loss by the error and by its nominal variance.

        ∂ℓ/∂e = w e,    ∂ℓ/∂v = (1 − w e²) / (2 v)

    w is the `weight`.
    """
    weights = weight(error, variance)
    loss_by_error = weights * error
    loss_by_variance = (1 - weights * error**2) / (2 * variance)
    return loss_by_error, loss_by_variance
