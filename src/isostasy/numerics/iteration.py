"""Fixed-point iteration with optional Anderson acceleration, and a record of how it went."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from isostasy.errors import ConvergenceError
from isostasy.numerics import labelled
from isostasy.numerics.harmonics import Array

Status = Literal["converged", "diverged", "iteration_limit"]

_GROWTH = 20  # a step this many times the smallest one so far is divergence


@dataclass(frozen=True, eq=False)
class Solution:
    """A Moho and how it was reached. `invert_moho` and `solve_vmm` return it.

    Attributes
    ----------
    coefficients : numpy.ndarray
        Of the depth below sea level, m. Unless ``converged``, they are the last iterate and not a solution.
    status : str
        ``converged``, ``diverged`` or ``iteration_limit``.
    steps : tuple of float
        The RMS change, m, that each iteration asked for. Empty for a direct formula.

    Examples
    --------
    >>> import isostasy
    >>> import numpy as np
    >>> solution = isostasy.Solution(np.zeros((2, 3, 3)))
    >>> solution.converged, solution.iterations
    (True, 0)
    """

    coefficients: Array
    status: Status = "converged"
    steps: tuple[float, ...] = ()

    @property
    def converged(self) -> bool:
        """Whether the coefficients are a solution."""
        return self.status == "converged"

    @property
    def iterations(self) -> int:
        """How many iterations ran."""
        return len(self.steps)

    def require(self, name: str = "the inversion", *, as_xarray: bool = False) -> Any:
        """The coefficients, if they are a solution.

        Parameters
        ----------
        name : str
            What an error should call the inversion.
        as_xarray : bool
            Whether to return an xarray.DataArray, with coordinates and units, in place of a bare array.

        Returns
        -------
        numpy.ndarray or xarray.DataArray
            Of the depth below sea level, in m. `to_grid` makes a map of them.

        Raises
        ------
        ConvergenceError
            If the iteration diverged or reached its limit.

        Examples
        --------
        >>> import isostasy
        >>> import numpy as np
        >>> solution = isostasy.Solution(np.zeros((2, 3, 3)))
        >>> solution.require("my inversion", as_xarray=True).attrs["units"]
        'm'
        """
        if not self.converged:
            last = (
                f", the last of which asked for a change of {self.steps[-1]:.3g} m RMS"
                if self.steps
                else ""
            )
            outcome = (
                "diverged"
                if self.status == "diverged"
                else "reached its iteration limit"
            )
            raise ConvergenceError(
                f"{name} {outcome} after {self.iterations} iterations{last}"
            )
        if as_xarray:
            return labelled.coefficients(
                self.coefficients,
                units="m",
                long_name="depth of the Moho",
                positive="down",
            )
        return self.coefficients


def iterate(
    update: Callable[[Array], Array | None],
    start: Array,
    *,
    tolerance: float,
    limit: int,
    memory: int = 0,
    damping: Array | float = 1.0,
) -> Solution:
    """Solve x = update(x) to an RMS change of ``tolerance``. ``update`` returns None for an unphysical x.

    With ``memory``, each step combines that many earlier ones to cancel their residuals (Anderson 1965).
    ``damping`` shortens the steps that are taken, but not the change that must meet the tolerance.
    """
    current, steps = start, list[float]()
    results: list[Array] = []
    residuals: list[Array] = []
    products = np.zeros((0, 0))
    for _ in range(limit):
        result = update(current)
        if result is None:
            return Solution(current, "diverged", tuple(steps))
        residual = (result - current).ravel()
        steps.append(float(np.sqrt(residual @ residual)))
        if steps[-1] <= tolerance:
            return Solution(result, "converged", tuple(steps))
        if not steps[-1] < _GROWTH * min(steps):
            return Solution(current, "diverged", tuple(steps))
        current = result = current + damping * (result - current)
        if memory:
            drop = int(len(results) > memory)
            results, residuals = (
                [*results[drop:], result],
                [*residuals[drop:], residual],
            )
            products = np.pad(products[drop:, drop:], (0, 1))
            products[-1] = products[:, -1] = [
                residual @ earlier for earlier in residuals
            ]
            scale = 1 / np.sqrt(np.diag(products))
            ridged = products * np.outer(scale, scale) + 1e-10 * np.eye(scale.size)
            weights = scale * np.linalg.solve(ridged, scale)
            weights /= weights.sum()
            current = weights[-1] * result
            for weight, earlier in zip(weights[:-1], results, strict=False):
                current += weight * earlier
    return Solution(current, "iteration_limit", tuple(steps))
