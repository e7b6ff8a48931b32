"""The covariance of the Gaussian process, and its algebra on many small groups of points at once.

The covariance of two points a chord d apart, whose ``likeness`` covariates differ by f, is

    s s' [ σ₁² exp(-√((d/l₁)² + (f/λ)²)) + σ₂² exp(-√((d/l₂)² + (f/λ)²)) ],

with a local amplitude s = exp(offset + γ·``roughness``), plus σ₃² (t·t') exp(-d/1000 km), which lets the
slopes on the ``drift`` covariates t vary by region. It is positive definite because each part is exponential
in a Euclidean distance. ``parameters`` are the logarithms of `NAMES`, then γ. Depths and lengths are in km.
"""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from isostasy.numerics.harmonics import Array

Index = NDArray[np.intp]

NAMES = (
    "short_sigma_km",
    "short_range_km",
    "long_sigma_km",
    "long_range_km",
    "likeness_range",
    "cell_noise_km",
    "pick_noise_km",
    "drift_sigma_km",
)

_SHORT, _LONG = (
    NAMES.index("short_sigma_km"),
    NAMES.index("long_sigma_km"),
)  # each is followed by its range
_LIKENESS, _DRIFT = NAMES.index("likeness_range"), NAMES.index("drift_sigma_km")
_CELL_NOISE, _PICK_NOISE = NAMES.index("cell_noise_km"), NAMES.index("pick_noise_km")

DRIFT_RANGE = 1000.0  # km


@dataclass(frozen=True, eq=False)
class Sites:
    """Points and what is known at them, one row each. ``count`` is how many picks a value rests on, and
    ``sigma`` any further error that they state.
    """

    position: Array
    trend: Array
    drift: Array
    likeness: Array
    roughness: Array
    offset: Array
    count: Array
    sigma: Array

    def __getitem__(self, index: NDArray[np.generic] | slice) -> "Sites":
        return Sites(*(getattr(self, field.name)[index] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.position)

    def amplitude(self, parameters: Array) -> Array:
        """The local amplitude s."""
        return np.exp(self.offset + self.roughness @ parameters[len(NAMES) :])

    def field_variance(self, parameters: Array) -> Array:
        """The squared scale of the field at each point, before any pick is seen."""
        short, long, drift = np.exp(parameters[[_SHORT, _LONG, _DRIFT]])
        local = (short**2 + long**2) * self.amplitude(parameters) ** 2
        return local + drift**2 * np.sum(self.drift**2, axis=1)

    def noises(self, parameters: Array) -> tuple[Array, Array, Array]:
        """The squared scales of the noise: of the cell, of its picks, and as stated."""
        amplitude = self.amplitude(parameters)
        cell = (np.exp(parameters[_CELL_NOISE]) * amplitude) ** 2
        pick = (np.exp(parameters[_PICK_NOISE]) * amplitude) ** 2
        return cell, pick / self.count, self.sigma**2

    def noise(self, parameters: Array) -> Array:
        """Their sum."""
        return np.sum(self.noises(parameters), axis=0)


class _Pairs(NamedTuple):
    """For pairs of points, d², f² and (t·t') exp(-d/1000 km). The last two are 0 without such covariates."""

    space: Array
    unlike: Array
    drift: Array

    @classmethod
    def of(cls, space: Array, unlike: Array, products: Array) -> "_Pairs":
        if products.ndim:
            decay = np.sqrt(space)
            decay *= -1 / DRIFT_RANGE
            products *= np.exp(decay, out=decay)
        return cls(space, unlike, products)

    def scales(self, parameters: Array) -> list[tuple[Array, Array]]:
        """For the short and the long scale, the distance under the root and σ² times its exponential."""
        unlike, found = self.unlike * math.exp(-2 * parameters[_LIKENESS]), []
        for scale in (_SHORT, _LONG):
            log_sigma, log_range = parameters[scale : scale + 2].tolist()
            distance = self.space * math.exp(-2 * log_range)
            distance += unlike
            part = 2 * log_sigma - np.sqrt(distance, out=distance)
            found.append((distance, np.exp(part, out=part)))
        return found


def matrix(first: Sites, second: Sites, parameters: Array) -> Array:
    """The covariance of each of the first points with each of the second, without noise."""
    pairs = _Pairs.of(
        cdist(first.position, second.position, "sqeuclidean"),
        cdist(first.likeness, second.likeness, "sqeuclidean")
        if first.likeness.size
        else np.zeros(()),
        first.drift @ second.drift.T if first.drift.size else np.zeros(()),
    )
    (_, covariance), (_, long) = pairs.scales(parameters)
    covariance += long
    covariance *= first.amplitude(parameters)[:, None]
    covariance *= second.amplitude(parameters)
    covariance += np.exp(2 * parameters[_DRIFT]) * pairs.drift
    return covariance


class Groups:
    """Groups of points, the rows of ``index``, in each of which the first is conditioned on the others.

    Arrays have the groups on their last axis, and a group's first point last. LAPACK takes five times longer over
    such small matrices than loops over their rows do.
    """

    def __init__(
        self, sites: Sites, index: Index, precision: type[np.floating] = np.float64
    ) -> None:
        self.sites, self.members, self.precision = (
            sites,
            np.ascontiguousarray(index.T[::-1]),
            precision,
        )
        self.lower = np.tril_indices(len(self.members))
        self.pairs = _Pairs.of(
            self._sums(sites.position),
            self._sums(sites.likeness),
            self._sums(sites.drift, False),
        )

    def _sums(self, columns: Array, differences: bool = True) -> Array:
        """Over the columns, the squared differences or else the products of each pair in the lower triangle."""
        if not columns.size:
            return np.zeros((), self.precision)
        values, rows = (
            np.ascontiguousarray(columns.T, self.precision).take(self.members, axis=1),
            [],
        )
        for i in range(len(self.members)):
            others, own = values[:, : i + 1], values[:, i : i + 1]
            if differences:
                others = own = others - own
            rows.append(np.einsum("kjb,kjb->jb", others, own))
        return np.concatenate(rows)

    def outer(self, first: Array, second: Array) -> Array:
        """The lower triangle of each group's outer product."""
        return np.concatenate([first[i] * second[: i + 1] for i in range(len(first))])


def _cholesky(lower: Array, noise: Array) -> None:
    """Factorise many matrices in place, each with its ``noise`` added to its diagonal. They lie along the last axis."""
    for j in range(len(lower)):
        column = lower[j:, j]
        column -= np.einsum("ikb,kb->ib", lower[j:, :j], lower[j, :j])
        column[0] += noise[j]
        column *= np.maximum(column[0], 1e-9) ** -0.5


class Conditionals:
    """The kriging of each group's first point from the others, whose noise may be raised by ``extra``."""

    def __init__(
        self, groups: Groups, parameters: Array, extra: Array | None = None
    ) -> None:
        self._groups, self._parameters = groups, parameters
        members, amplitude = (
            groups.members,
            groups.sites.amplitude(parameters).astype(groups.precision)[groups.members],
        )
        self._scales, self._amplitudes = (
            groups.pairs.scales(parameters),
            groups.outer(amplitude, amplitude),
        )
        (_, short), (_, long) = self._scales
        self._field = short + long
        self._field *= self._amplitudes
        factor = np.empty((len(members), *members.shape), groups.precision)
        factor[groups.lower] = (
            self._field + math.exp(2 * parameters[_DRIFT]) * groups.pairs.drift
        )
        noise = groups.sites.noise(parameters)[members]
        if extra is not None:
            noise[:-1] += extra[members[:-1]]
        _cholesky(factor, noise)
        self._factor = factor
        self.variance: Array = factor[-1, -1] ** 2
        """The squared scale of the first point's error, with its noise."""
        self._weights = self._backward(-factor[-1])
        self._weights[-1] = 1
        starts = np.arange(0, members.size + 1, len(members))
        self.innovation = csr_array(
            (self._weights.T.ravel(), members.T.ravel(), starts),
            (len(starts) - 1, len(groups.sites)),
        )
        """Times values at all sites, what the neighbours do not predict of each first one."""

    def _backward(self, values: Array) -> Array:
        """Solve with the transposed factor of the neighbours, in place. The first point gets 0."""
        values[-1] = 0
        for j in reversed(range(len(values) - 1)):
            values[j] -= np.einsum(
                "ib,ib->b", self._factor[j + 1 :, j], values[j + 1 :]
            )
            values[j] /= self._factor[j, j]
        return values

    def gradients(
        self, values: Array, by_variance: Array, by_innovation: Array
    ) -> Array:
        """By each parameter, a row: the derivative of each group's loss, from those by its variance and innovation.

        With weights u and α = K⁻¹r among the neighbours, these two change by uᵀ dK u and -αᵀ dK u.
        """
        groups, parameters, right = self._groups, self._parameters, self._weights
        solved = values.astype(groups.precision)[groups.members]
        for j in range(len(solved) - 1):
            solved[j] -= np.einsum("kb,kb->b", self._factor[j, :j], solved[:j])
            solved[j] /= self._factor[j, j]
        left = (by_variance * right - by_innovation * self._backward(solved)).astype(
            groups.precision
        )
        # Each pair's share in the loss is the product of these two vectors. Off the diagonal a pair counts twice.
        shares = groups.outer(left, right) + groups.outer(right, left)
        own = left * right
        first, second = groups.lower
        shares[first == second] = own

        def total(*factors: Array) -> Array:
            return (
                np.einsum("pb,pb->b", *factors)
                if factors[1].ndim
                else np.zeros(own.shape[1])
            )

        found, scaled = (
            np.zeros((len(parameters), own.shape[1])),
            shares * self._amplitudes,
        )
        for k, (distance, part) in zip((_SHORT, _LONG), self._scales, strict=True):
            slope = scaled * part
            found[k] = 2 * slope.sum(axis=0)
            slope /= distance + 1e-30
            found[k + 1] = total(slope, groups.pairs.space) * np.exp(
                -2 * parameters[k + 1]
            )
            found[_LIKENESS] += total(slope, groups.pairs.unlike) * np.exp(
                -2 * parameters[_LIKENESS]
            )
        cell, pick, _ = (
            2 * own * noise[groups.members] for noise in groups.sites.noises(parameters)
        )
        found[_CELL_NOISE] = cell.sum(axis=0)
        found[_PICK_NOISE] = pick.sum(axis=0)
        found[_DRIFT] = (
            2 * np.exp(2 * parameters[_DRIFT]) * total(shares, groups.pairs.drift)
        )
        if (
            groups.sites.roughness.size
        ):  # a point's amplitude scales its noise and each pair that it is in
            points = np.arange(len(own))[:, None]
            pairs_of_point = (first == points).astype(groups.precision) + (
                second == points
            )
            by_point = pairs_of_point @ (shares * self._field)
            found[len(NAMES) :] = np.einsum(
                "ib,ibk->kb",
                by_point + cell + pick,
                groups.sites.roughness[groups.members],
            )
        return found
