"""The coherence that an elastic plate predicts, by the method of Forsyth (1985).

A plate is loaded in two places: by a mass S on its surface, and by a mass M at its
Moho. These *initial loads* push it down by a deflection w. The deflection moves both
interfaces, and leaves the *final masses* s and m, which are what can be observed:

    s = S − Δρₛ w        the mass of the topography
    m = M − Δρₘ w        the mass of the Moho's relief, which gives the Bouguer field
    k w = s + m          the plate bears what buoyancy does not

Masses are in kg/m². Δρₛ and Δρₘ are the density contrasts at the surface and at the
Moho, and k is the plate's `Shell.stiffness` at the degree in question, all in kg/m³.

`elastic_thickness` tries many thicknesses of the plate, to find which one explains the
observed coherence. For each such *trial* thickness, `predict` takes Forsyth's steps:

1. Solve these equations for the initial loads (`initial_loads`).
2. Keep the ratio of the two loads' powers, but assume that they are uncorrelated.
3. Compute the final masses that such loads would leave (`final_masses`). The
   prediction is their *coherency*, the signed square root of the coherence.

The equations are linear, so they are applied to the local powers of a band of degrees,
and never to the fields themselves. These powers are written ⟨s²⟩, ⟨m²⟩ and ⟨sm⟩, where
⟨·⟩ is an average in a window about each cell. The coherence is ⟨sm⟩² / (⟨s²⟩ ⟨m²⟩).

Each array here is a global grid or a single number. The arrays are in single precision
for speed: every cell is computed for every band and every trial thickness.
"""

from typing import NamedTuple

import numpy as np

from isostasy.compensation.shell import Shell
from isostasy.numerics.harmonics import Array

# The least power of an initial load, on a scale on which the topography's is about 1.
# It keeps rounding from leaving a power that is zero or negative.
_POWER_FLOOR = 1e-12


class Contrasts(NamedTuple):
    """The density contrasts Δρₛ at the surface and Δρₘ at the Moho, in kg/m³."""

    surface: Array
    moho: Array


class MassPowers(NamedTuple):
    """The powers of a mass on the surface and one at the Moho, and their cross-power.

    The masses are either initial loads or final masses. Only ratios of the three
    matter, so they have no unit. Observed powers are divided by the topography's.
    """

    surface: Array
    moho: Array
    cross: Array

    @property
    def correlation(self) -> Array:
        """The correlation of the two masses."""
        return np.asarray(self.cross / np.sqrt(self.surface * self.moho))


class Prediction(NamedTuple):
    """What a plate of a trial thickness implies in one band.

    Attributes
    ----------
    coherency
        Minus the correlation of the final masses that uncorrelated loads would leave.
        The minus makes it positive where a deficit of mass lies under high ground, as
        the observed coherency is.
    load_correlation
        The correlation of the two initial loads, less the error that comes from taking
        one stiffness for all degrees of the band (see `predict`). If the true loads are
        uncorrelated, it is near zero for the right thickness. So `elastic_thickness`
        adds its square to a trial's misfit.
    load_power_ratio
        The power of the initial load at the Moho over the power of the one on the
        surface. `elastic_thickness` makes its map of the load ratio from this.
    """

    coherency: Array
    load_correlation: Array
    load_power_ratio: Array


def initial_loads(
    final: MassPowers, contrasts: Contrasts, stiffness: Array
) -> MassPowers:
    """Return the powers of the initial loads that would leave these final masses.

    The plate bears the net mass u = s + m, so its deflection is u/k. Each load is the
    final mass plus what that deflection took away:

        S = s + a u,    M = m + b u,    with a = Δρₛ/k and b = Δρₘ/k

    Their powers and their cross-power are therefore

        ⟨S²⟩ = ⟨s²⟩ + 2a ⟨su⟩ + a² ⟨u²⟩
        ⟨M²⟩ = ⟨m²⟩ + 2b ⟨mu⟩ + b² ⟨u²⟩
        ⟨SM⟩ = ⟨sm⟩ + b ⟨su⟩ + a ⟨mu⟩ + ab ⟨u²⟩
    """
    # These are ⟨su⟩, ⟨mu⟩ and their sum ⟨u²⟩, which rounding could leave below zero.
    surface_with_net = final.surface + final.cross
    moho_with_net = final.moho + final.cross
    net_power = np.maximum(surface_with_net + moho_with_net, 0)

    # These are a and b: the buoyancy of each interface, relative to the stiffness.
    surface_buoyancy = contrasts.surface / stiffness
    moho_buoyancy = contrasts.moho / stiffness

    surface_power = final.surface + surface_buoyancy * (
        2 * surface_with_net + surface_buoyancy * net_power
    )
    moho_power = final.moho + moho_buoyancy * (
        2 * moho_with_net + moho_buoyancy * net_power
    )
    cross_power = (
        final.cross
        + moho_buoyancy * surface_with_net
        + surface_buoyancy * moho_with_net
        + surface_buoyancy * moho_buoyancy * net_power
    )
    return MassPowers(
        surface=np.maximum(surface_power, _POWER_FLOOR),
        moho=np.maximum(moho_power, _POWER_FLOOR),
        cross=cross_power,
    )


def final_masses(
    load_power_ratio: Array, contrasts: Contrasts, stiffnesses: list[Array]
) -> MassPowers:
    """Return the powers of the final masses that two uncorrelated loads would leave.

    The loads deflect the plate by w = (S + M) / (Δρₛ + Δρₘ + k). Let p and q be the
    shares of Δρₛ and of Δρₘ in that denominator. Then

        s = (1 − p) S − p M,    m = (1 − q) M − q S

    With ⟨S²⟩ = 1, ⟨M²⟩ = r and ⟨SM⟩ = 0, where r is the ``load_power_ratio``,

        ⟨s²⟩ = (1 − p)² + r p²
        ⟨m²⟩ = q² + r (1 − q)²
        ⟨sm⟩ = −(1 − p) q − r p (1 − q)

    The powers are summed over ``stiffnesses``, the values of k at some degrees that
    together stand for a band. The sum serves as their mean, since only ratios matter.
    """
    # The sums start as single numbers and may grow into grids, which += does not allow.
    surface_power = np.zeros((), np.float32)
    moho_power = np.zeros((), np.float32)
    cross_power = np.zeros((), np.float32)
    for stiffness in stiffnesses:
        # These are p and q: the shares of a load that each interface's buoyancy bears.
        support = contrasts.surface + contrasts.moho + stiffness
        surface_share = contrasts.surface / support
        moho_share = contrasts.moho / support

        # Each power gains a term from the surface load, and one from the Moho's.
        surface_power = surface_power + (1 - surface_share) ** 2
        surface_power = surface_power + load_power_ratio * surface_share**2

        moho_power = moho_power + moho_share**2
        moho_power = moho_power + load_power_ratio * (1 - moho_share) ** 2

        cross_power = cross_power - (1 - surface_share) * moho_share
        cross_power = cross_power - load_power_ratio * surface_share * (1 - moho_share)
    return MassPowers(surface_power, moho_power, cross_power)


def predict(
    observed: MassPowers,
    contrasts: Contrasts,
    shell: Shell,
    *,
    degree: float,
    spread: float,
) -> Prediction:
    """Predict a band's coherency, and its loads' correlation and power ratio.

    Parameters
    ----------
    observed
        The powers of the final masses in the band, relative to the topography's.
    contrasts
        The density contrasts at the surface and at the Moho.
    shell
        The plate, with its trial thickness.
    degree, spread
        The band's geometric mean degree, and the standard deviation of log degree.
    """
    # Step 1: resolve the observed masses into the loads that would have made them.
    stiffness = _stiffness(shell, degree)
    loads = initial_loads(observed, contrasts, stiffness)

    # Step 2: keep only the ratio of the loads' powers.
    load_power_ratio = loads.moho / loads.surface

    # Step 3: put uncorrelated loads on the plate. The stiffness varies within the band,
    # so average over two degrees, one spread to either side in log degree. This is the
    # two-point Gauss-Hermite rule for a Gaussian band.
    band_stiffnesses = [
        _stiffness(shell, degree * np.exp(-spread)),
        _stiffness(shell, degree * np.exp(spread)),
    ]
    predicted = final_masses(load_power_ratio, contrasts, band_stiffnesses)

    # Step 1 takes a single stiffness for the whole band, which makes even uncorrelated
    # loads seem a little correlated. The loads of step 3 are uncorrelated, so whatever
    # correlation step 1 finds in their final masses is that error, and is subtracted.
    spurious_correlation = initial_loads(predicted, contrasts, stiffness).correlation

    return Prediction(
        coherency=-predicted.correlation,
        load_correlation=loads.correlation - spurious_correlation,
        load_power_ratio=load_power_ratio,
    )


def _stiffness(shell: Shell, degree: float) -> Array:
    """Return the shell's stiffness k at one degree, in single precision."""
    return shell.stiffness(np.array(degree)).astype(np.float32)
