"""The nonlinear Moho inversion on the exact forward model."""

import numpy as np

from isostasy.body import EARTH, Body
from isostasy.errors import InputError
from isostasy.field import equivalent
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Field, Layer, layer_potential, sheet_factor
from isostasy.numerics import arguments, grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Mesh
from isostasy.numerics.iteration import Solution, iterate

DEEPEST = 500e3
"""An iterate that strays this far from sea level, in m, has diverged."""

_MEMORY = 6  # earlier steps that Anderson's acceleration combines
_LARGEST_EXPONENT = 600  # beyond about 700, the exponential overflows
_FIRST_STEP = 0.05  # the nonlinear terms are about this share of the linear solution
# The series need only be a hundred times finer than the last step. Its tolerance bounds the worst height and degree,
# relative to the top. In the RMS of a Moho under a hundredth of that remains, so it may be this many times looser.
_FINER_THAN_STEP, _WORST_OVER_RMS = 100, 30
_COARSEST_SERIES = 1e-2


def continuation_filter(
    lmax: int, mean_depth: float, half_degree: float | None, kind: str, body: Body
) -> Array:
    """Weights by degree that tame downward continuation, and equal ½ at ``half_degree``.

    They minimise the misfit plus the ``amplitude`` or the ``curvature`` of the relief (Wieczorek and
    Phillips 1998).
    """
    if kind not in ("amplitude", "curvature"):
        raise InputError(
            f"filter_kind must be 'amplitude' or 'curvature', not '{kind}'"
        )
    n = harmonics.degrees(lmax)
    if half_degree is None:
        return np.ones_like(n)
    # Each factor compares a degree with the one that is halved.
    sheet_ratio = (2 * n + 1) / (2 * half_degree + 1)
    log_amplification = (half_degree - n) * np.log1p(-mean_depth / body.radius)
    penalty = sheet_ratio**2 * np.exp(
        np.minimum(2 * log_amplification, _LARGEST_EXPONENT)
    )
    if kind == "curvature":
        penalty *= n * (n + 1) / (half_degree * (half_degree + 1))
    return 1 / (1 + penalty)


def working_mesh(lmax: int) -> Mesh:
    """The grid of the iteration. Squares do not alias on it; higher powers only by their far tails.

    A coarser grid for filtered solutions is tempting, but it moves the Moon's Moho by over 1 m RMS.
    """
    return Mesh.alias_free(2 * lmax, lmax)


def invert_moho(
    potential: Coefficients,
    density_contrast: Field,
    mean_depth: float,
    *,
    filter_degree: float | None = None,
    filter_kind: str = "amplitude",
    shallowest: Field | None = None,
    tolerance: float = 0.1,
    max_iterations: int = 200,
    mesh: Mesh | None = None,
    geometry: Geometry = "sphere",
    body: Body = EARTH,
) -> Solution:
    """Find the Moho whose relief about ``mean_depth`` has a given potential.

    This is the last step of the model ``exact``, and not the whole of it. That model also strips the mantle, takes the
    lowest degrees out of the observed field, and keeps the Moho below the sediments. To vary it, use `Run.solve`.

    Parameters
    ----------
    potential : numpy.ndarray or xarray.DataArray
        Coefficients of the stripped field, for the body's GM and radius. Degree 0 is not used.
    density_contrast : float or array
        Mantle minus crust, kg/m³: a constant, a global grid or coefficients.
    mean_depth : float
        Area-weighted mean depth of the Moho, m. Gravity does not determine it.
    filter_degree, filter_kind : float and str, optional
        Where the downward continuation is halved, and whether ``amplitude`` or ``curvature`` is penalised.
        Without a degree nothing is filtered, which suits only data without noise.
    shallowest : float or array, optional
        The least depth allowed, m. The iteration holds the Moho to it; since the coefficients returned are
        band-limited, take the greater of the two depths on any grid made from them.
    tolerance : float
        The RMS change, m, at which to stop.
    max_iterations : int
        When to give up.
    mesh : optional
        The working grid, where the caller has already sampled its 2-D fields on one.
    geometry : {"sphere", "ellipsoid"}
        With ``ellipsoid`` the potential has its true scale, as from ``model.disturbing("rescaled")``. Latitudes
        are then geodetic, and depths start at the ellipsoid.
    body : Body
        By default the Earth.

    Returns
    -------
    Solution
        The coefficients of the depth in m. Its status says whether the iteration converged.

    Raises
    ------
    InputError
        If the contrast or the depth is not in its unit, or a field has the wrong shape or holds NaN.

    Examples
    --------
    >>> import isostasy
    >>> rock = isostasy.Layer(isostasy.read_grid("etopo60"), 0, 2000)
    >>> stripped = isostasy.read_gravity("egm84", 30).disturbing().coefficients - isostasy.layer_potential([rock], 30)
    >>> isostasy.invert_moho(stripped, density_contrast=450, mean_depth=22e3).status
    'converged'
    """
    arguments.require_coefficients(potential=potential)
    arguments.require_fields(density_contrast=density_contrast, shallowest=shallowest)
    arguments.require_numbers(mean_depth=mean_depth, tolerance=tolerance)
    arguments.require_numbers(**arguments.given(filter_degree=filter_degree))
    arguments.require_whole_numbers(max_iterations=max_iterations)
    arguments.require_body(body)

    potential, lmax = np.asarray(potential), harmonics.max_degree(potential)
    contrast = _on_mesh(density_contrast, mesh, lmax)
    ceiling = None if shallowest is None else -_on_mesh(shallowest, mesh, lmax)
    mesh = mesh or working_mesh(lmax)
    if not (
        np.all(contrast > 10)
        and 100 < mean_depth < DEEPEST
        and np.isfinite(potential).all()
    ):
        raise InputError(
            "expected a positive density_contrast in kg/m³, a mean_depth in m and a finite potential"
        )
    weights = continuation_filter(lmax, mean_depth, filter_degree, filter_kind, body)
    n = harmonics.degrees(lmax)
    # Linearised about the mean depth: the depth that a unit of potential asks for, by degree.
    mean_contrast = contrast.mean()
    attenuation = (1 - mean_depth / body.radius) ** (n + 2)
    gain = -weights / (mean_contrast * sheet_factor(lmax, body) * attenuation)
    gain[0] = 0

    def linear(field: Coefficients) -> Coefficients:
        # Moving the field to the sphere first takes out the sensitivity's change with latitude.
        return gain * equivalent.on_sphere(field, geometry, body, mean_depth)

    start = linear(potential)
    start[0, 0, 0] = mean_depth
    step = _FIRST_STEP * np.linalg.norm(start[:, 1:])

    def sensitivity(highest: float) -> Array:
        """How much more than at the mean depth the filtered solution responds at that height, by degree."""
        return np.maximum(
            weights * ((body.radius + highest) / (body.radius - mean_depth)) ** n, 1
        )

    def update(depth: Coefficients) -> Coefficients | None:
        nonlocal step
        height = harmonics.synthesise(-depth, mesh)
        highest = height.max()
        if not max(highest, -height.min()) < DEEPEST:
            return None
        layers = []
        if ceiling is not None and (excess := np.maximum(height - ceiling, 0)).any():
            # What the limit cuts off stays, as a sheet at the mean depth, or the Moho would chase it for ever.
            height -= excess
            highest = height.max()
            layers.append(
                Layer(0.5 - mean_depth, -0.5 - mean_depth, excess * mean_contrast)
            )
        wanted = max(tolerance, step / _FINER_THAN_STEP)
        allowed = _WORST_OVER_RMS * wanted / (mean_depth * sensitivity(highest).max())
        rounded = 2.0 ** np.floor(
            np.log2(allowed)
        )  # so that iterations reuse an expansion
        accuracy = min(rounded, _COARSEST_SERIES)
        layers.append(Layer(height, -mean_depth, contrast))
        residual = potential - layer_potential(
            layers, lmax, tolerance=accuracy, mesh=mesh, geometry=geometry, body=body
        )
        result = weights * depth + linear(residual)
        result[0, 0, 0] = mean_depth
        step = np.linalg.norm(result - depth)
        return result

    # Where high degrees respond many times over, under shallow Moho, full steps would overshoot.
    damping = np.minimum(2 / sensitivity(0), 1)
    if damping.min() < 1:
        highest = -harmonics.synthesise(
            harmonics.resize(start, min(lmax, 180)), 90
        ).min()
        damping = np.minimum(2 / sensitivity(min(highest, 0)), 1)
    return iterate(
        update,
        start * damping,
        tolerance=tolerance,
        limit=max_iterations,
        memory=_MEMORY,
        damping=damping,
    )


def _on_mesh(field: Field, given: Mesh | None, lmax: int) -> Array:
    values, mesh = grids.oriented(field), given or working_mesh(lmax)
    if values.ndim == 3:
        return harmonics.synthesise(values, mesh)
    if values.ndim == 0 or given:
        return values
    if values.ndim != 2 or values.shape[1] != 2 * values.shape[0]:
        raise InputError(
            f"a field has shape {values.shape}: expected a global grid of n x 2n cells"
        )
    return grids.on_mesh(values, mesh)
