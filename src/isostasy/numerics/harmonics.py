"""Spherical harmonic transforms and spectra. The only module that calls ducc0.

Coefficients are real arrays ``[cosine | sine, degree, order]``, 4π-normalised and without the
Condon-Shortley phase, as in geodesy and pyshtools. Grids run from south to north and eastward from 180° W.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Any

import ducc0
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Coefficients = NDArray[Any]
"""Of shape (2, lmax+1, lmax+1)."""
Grid = NDArray[Any]
"""A global grid of n x 2n cells. Values on any other `Mesh` are a plain `Array`."""
Packed = NDArray[np.complex128]

_threads = 1


def set_threads(count: int) -> None:
    """Set the number of threads of every later transform."""
    global _threads
    _threads = count


def in_shares(work: Callable[[range], None], items: range) -> None:
    """Give each of those threads a share of the items. NumPy's loops let the others run meanwhile."""
    if _threads == 1:
        return work(items)
    size = -(-len(items) // _threads)
    with ThreadPoolExecutor(_threads) as pool:
        list(
            pool.map(
                work,
                (items[start : start + size] for start in range(0, len(items), size)),
            )
        )


@dataclass(frozen=True)
class Mesh:
    """Sampling points: equal-angle cell centres (``F1``) or Gauss-Legendre rings (``GL``).

    The transforms also take ducc0's other geometries, with their rings mirrored in the equator.
    """

    rows: int
    columns: int
    geometry: str = "F1"

    @classmethod
    def cells(cls, rows: int) -> "Mesh":
        """Centres of ``rows`` x ``2 rows`` equal-angle cells."""
        return cls(rows, 2 * rows)

    @classmethod
    def alias_free(cls, bandwidth: int, lmax: int) -> "Mesh":
        """The smallest mesh that analyses a field of degree ``bandwidth`` exactly up to ``lmax``."""
        total = max(bandwidth, lmax) + lmax
        return cls(total // 2 + 1, ducc0.fft.good_size(total + 1, True), "GL")

    @property
    def latitudes(self) -> Array:
        """Latitudes of the rows, degrees."""
        if self.geometry == "GL":
            return np.degrees(ducc0.misc.GL_thetas(self.rows)) - 90
        return (np.arange(self.rows) + 0.5) * 180 / self.rows - 90

    @property
    def longitudes(self) -> Array:
        """Longitudes of the columns, degrees."""
        return (np.arange(self.columns) + 0.5) * 360 / self.columns - 180


def degrees(lmax: int) -> Array:
    """The degrees 0..lmax as a column, which broadcasts against coefficients."""
    return np.arange(lmax + 1.0)[:, None]


def max_degree(coefficients: Coefficients) -> int:
    """The highest degree that an array of coefficients holds."""
    return coefficients.shape[-1] - 1


def resize(coefficients: Coefficients, lmax: int) -> Coefficients:
    """A copy cut, or padded with zeros, to ``lmax``."""
    result = np.zeros((2, lmax + 1, lmax + 1))
    size = min(lmax, max_degree(coefficients)) + 1
    result[:, :size, :size] = coefficients[:, :size, :size]
    return result


def band(
    coefficients: Coefficients, lowest: int, highest: int | None = None
) -> Coefficients:
    """A copy with every degree outside ``lowest..highest`` set to zero."""
    n = degrees(max_degree(coefficients))
    return coefficients * (
        (n >= lowest) & (n <= (np.inf if highest is None else highest))
    )


def cross_power(first: Coefficients, second: Coefficients) -> Array:
    """Sum over order of the products of two sets of coefficients, by degree."""
    return np.einsum("inm,inm->n", first, second)


def power(coefficients: Coefficients) -> Array:
    """Degree variances. They add up to the mean square of the field."""
    return cross_power(coefficients, coefficients)


def correlation(first: Coefficients, second: Coefficients) -> Array:
    """Correlation by degree; NaN where either field has no power."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return cross_power(first, second) / np.sqrt(power(first) * power(second))


@lru_cache(maxsize=8)
def _layout(lmax: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Degree, flat index and scale factor of each entry in ducc0's packed order."""
    order, degree = np.triu_indices(lmax + 1)
    # (-1)^m undoes the Condon-Shortley phase and (-1)^(n+m) puts the south pole first.
    sign = 1 - 2 * (degree % 2)
    norm = np.where(order == 0, np.sqrt(4 * np.pi), np.sqrt(2 * np.pi))
    scale = norm * sign
    return degree, degree * (lmax + 1) + order, np.asarray(scale)


def packed_degrees(lmax: int) -> NDArray[np.intp]:
    """The degree of each entry that `project` returns."""
    return _layout(lmax)[0]


def _pack(coefficients: Coefficients) -> Packed:
    _, index, scale = _layout(max_degree(coefficients))
    packed = np.empty((1, index.size), complex)
    packed.real = coefficients[0].ravel()[index] * scale
    packed.imag = coefficients[1].ravel()[index] * -scale
    return packed


def unpack(packed: Packed, lmax: int) -> Coefficients:
    """Turn the output of `project`, or a sum of such, into coefficients."""
    _, index, scale = _layout(lmax)
    coefficients = np.zeros((2, (lmax + 1) ** 2))
    coefficients[0, index] = packed.real / scale
    coefficients[1, index] = packed.imag / -scale
    coefficients[1, :: lmax + 1] = 0
    return coefficients.reshape(2, lmax + 1, lmax + 1)


def _options(mesh: Mesh, lmax: int) -> dict[str, object]:
    first = np.pi / mesh.columns - np.pi
    return {
        "spin": 0,
        "lmax": lmax,
        "geometry": mesh.geometry,
        "phi0": first,
        "nthreads": _threads,
    }


@lru_cache(maxsize=16)
def _weights(mesh: Mesh) -> Array:
    return ducc0.sht.get_gridweights(mesh.geometry, mesh.rows) / mesh.columns


def _rings(mesh: Mesh, lmax: int, latitudes: Array) -> dict[str, object]:
    """The options of a transform on a mesh whose rows are moved to other latitudes."""
    counts = np.full(mesh.rows, mesh.columns, np.uint64)
    places = {
        "theta": np.radians(latitudes + 90),
        "phi0": np.full(mesh.rows, np.pi / mesh.columns - np.pi),
    }
    return {
        "spin": 0,
        "lmax": lmax,
        "nthreads": _threads,
        "nphi": counts,
        "ringstart": counts.cumsum() - counts,
    } | places


def project(
    values: Array, mesh: Mesh, lmax: int, latitudes: Array | None = None
) -> Packed:
    """One bare quadrature transform, left packed for callers that sum many.

    With ``latitudes`` each row keeps its weight, but stands there.
    """
    if latitudes is None:
        return ducc0.sht.adjoint_synthesis_2d(
            map=values[None], ringfactor=_weights(mesh), **_options(mesh, lmax)
        )[0]
    options = _rings(mesh, lmax, latitudes)
    return ducc0.sht.adjoint_synthesis(
        map=values.reshape(1, -1), ringfactor=_weights(mesh), **options
    )[0]


def synthesise(
    coefficients: Coefficients, mesh: Mesh | int, latitudes: Array | None = None
) -> Array:
    """Point values on a mesh, or at the centres of a cell grid with that many rows.

    With ``latitudes`` the rows stand there instead.

    >>> constant = np.zeros((2, 3, 3)); constant[0, 0, 0] = 7
    >>> float(synthesise(constant, 4).round(12).max())
    7.0
    """
    mesh = mesh if isinstance(mesh, Mesh) else Mesh.cells(mesh)
    if latitudes is not None:
        options = _rings(mesh, max_degree(coefficients), latitudes)
        return ducc0.sht.synthesis(alm=_pack(coefficients), **options).reshape(
            mesh.rows, mesh.columns
        )
    options = _options(mesh, max_degree(coefficients))
    return ducc0.sht.synthesis_2d(
        alm=_pack(coefficients), ntheta=mesh.rows, nphi=mesh.columns, **options
    )[0]


def slopes(coefficients: Coefficients, mesh: Mesh) -> Array:
    """The slopes per radian on a mesh, northward and eastward, stacked."""
    options = _options(mesh, max_degree(coefficients)) | {"spin": 1, "mode": "DERIV1"}
    return ducc0.sht.synthesis_2d(
        alm=_pack(coefficients), ntheta=mesh.rows, nphi=mesh.columns, **options
    )


def analyse(values: Array, lmax: int, mesh: Mesh | None = None) -> Coefficients:
    """Coefficients of point values on ``mesh``, by default the cell centres of a global grid."""
    values = np.asarray(values, float)
    mesh = mesh or Mesh(values.shape[0], values.shape[1])
    if mesh.rows <= lmax or mesh.columns <= 2 * lmax:
        raise ValueError(
            f"a {mesh.rows} x {mesh.columns} grid does not resolve degree {lmax}"
        )
    if mesh.geometry == "GL" or mesh.rows > 2 * lmax:
        return unpack(project(values, mesh, lmax), lmax)
    return unpack(
        ducc0.sht.analysis_2d(map=values[None], **_options(mesh, lmax))[0], lmax
    )


def evaluate(
    coefficients: Coefficients,
    lon: ArrayLike,
    lat: ArrayLike,
    *,
    slopes: bool = False,
    tolerance: float = 0,
) -> Array:
    """Values at scattered points in degrees; or their ``slopes`` per radian, northward and eastward, stacked."""
    lon, lat = np.broadcast_arrays(np.asarray(lon, float), np.asarray(lat, float))
    where = np.radians(np.column_stack([lat.ravel() + 90, lon.ravel() % 360]))
    values = ducc0.sht.synthesis_general(
        alm=_pack(coefficients),
        spin=int(slopes),
        mode="DERIV1" if slopes else "STANDARD",
        lmax=max_degree(coefficients),
        loc=where,
        epsilon=max(tolerance, 3e-13),
        nthreads=_threads,
    )
    return values.reshape(2, *lon.shape) if slopes else values.reshape(lon.shape)


def gather(
    values: Array, lon: Array, lat: Array, lmax: int, tolerance: float = 1e-6
) -> Coefficients:
    """The sum over scattered points of each value times each harmonic. It is the transpose of `evaluate`."""
    where = np.radians(np.column_stack([lat + 90, lon % 360]))
    packed = ducc0.sht.adjoint_synthesis_general(
        map=values[None],
        spin=0,
        lmax=lmax,
        loc=where,
        epsilon=tolerance,
        nthreads=_threads,
    )
    return 4 * np.pi * unpack(packed[0], lmax)


def powers(coefficients: Coefficients, count: int, lmax: int) -> Array:
    """Alias-free coefficients of the powers 1..count of a band-limited field, stacked."""
    mesh = Mesh.alias_free(count * max_degree(coefficients), lmax)
    values = synthesise(coefficients, mesh)
    _, *products = accumulate(
        [values] * count, np.multiply
    )  # a cube by ** takes twenty times longer
    higher = [analyse(product, lmax, mesh) for product in products]
    return np.stack([resize(coefficients, lmax), *higher])


def smooth(values: Grid, width: float) -> Grid:
    """A global cell grid convolved with a Gaussian of standard deviation ``width`` degrees."""
    rows = values.shape[0]
    lmax = min(rows - 1, int(6 / np.radians(width)))
    n = degrees(lmax)
    gaussian = np.exp(-n * (n + 1) * np.radians(width) ** 2 / 2)
    return synthesise(analyse(values, lmax) * gaussian, rows)
