"""The Moho whose exact potential matches a stripped field.

The potential of a Moho is not linear in its depth T, but it is nearly so about the
mean depth D. There, a relief Tₙ of degree n acts as a sheet of mass, with the potential

    Vₙ = −Δρ · σₙ · (1 − D/R)ⁿ⁺² · Tₙ

Δρ is the density contrast, R the radius, and σₙ the potential of a sheet of 1 kg/m² at
sea level. Solving this for Tₙ is the *linear inversion*. It continues the field down to
the mean depth, and so amplifies errors at high degrees, which a filter wₙ holds back.

Each iteration computes the exact potential of the current Moho with the forward model,
and corrects the Moho by the linear inversion of what is left:

    Tₙ ← wₙ [Tₙ + linear inversion of (observed potential − potential of T)ₙ]

Depths are positive down and heights positive up, both in m from sea level.
"""

from dataclasses import dataclass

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

LEAST_CONTRAST = 10
"""A density contrast must exceed this, in kg/m³. A smaller one is surely in g/cm³."""

LEAST_MEAN_DEPTH = 100
"""A mean depth must exceed this, in m. A smaller one is surely in km."""

# Anderson's acceleration combines this many earlier steps, and keeps each in memory.
_ANDERSON_MEMORY = 6

# The filter's exponent is capped here, since the exponential overflows beyond 700.
_LARGEST_EXPONENT = 600

# The nonlinear terms, and so the first step, are about this share of the linear relief.
_FIRST_STEP_SHARE = 0.05

# The forward model need only be this many times more accurate than the last step.
_ACCURACY_OVER_STEP = 100

# The forward model's tolerance bounds its error at the worst height and degree. Under a
# hundredth of that remains in the RMS of a Moho, so it may be this many times looser.
_WORST_ERROR_OVER_RMS = 30

# However long the steps are, the forward model's tolerance is no looser than this.
_LOOSEST_FORWARD_TOLERANCE = 1e-2

# A step multiplies an error by 1 − `_Inversion.sensitivity`, so beyond this it grows.
_STABLE_SENSITIVITY = 2

# The damping needs only a rough highest point of the Moho. It is taken from these
# degrees, on a grid with this many rows, which is cheap at any resolution.
_ROUGH_LMAX = 180
_ROUGH_ROWS = 90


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

    This is the last step of the model ``exact``, and not the whole of it. That model
    also strips the mantle, takes the lowest degrees out of the observed field, and
    keeps the Moho below the sediments. To vary it, use `Run.solve`.

    Parameters
    ----------
    potential : numpy.ndarray or xarray.DataArray
        Coefficients of the stripped field, for the body's GM and radius. Degree 0 is
        not used.
    density_contrast : float or array
        Mantle minus crust, kg/m³: a constant, a global grid or coefficients.
    mean_depth : float
        Area-weighted mean depth of the Moho, m. Gravity does not determine it.
    filter_degree, filter_kind : float and str, optional
        The degree at which the downward continuation is halved, and whether
        ``amplitude`` or ``curvature`` is penalised. Without a degree nothing is
        filtered, which suits only data without noise.
    shallowest : float or array, optional
        The least depth allowed, m. The iteration holds the Moho to it. Since the
        coefficients returned are band-limited, take the greater of the two depths on
        any grid made from them.
    tolerance : float
        The RMS change, m, at which to stop.
    max_iterations : int
        The number of iterations after which to give up.
    mesh : optional
        The working grid, where the caller has already sampled its 2-D fields on one.
    geometry : {"sphere", "ellipsoid"}
        With ``ellipsoid`` the potential has its true scale, as from
        ``model.disturbing("rescaled")``. Latitudes are then geodetic, and depths start
        at the ellipsoid.
    body : Body
        By default the Earth.

    Returns
    -------
    Solution
        The coefficients of the depth in m. Its status says whether the iteration
        converged.

    Raises
    ------
    InputError
        If the contrast or the depth is not in its unit, or a field has the wrong shape
        or holds NaN.

    Examples
    --------
    >>> import isostasy
    >>> observed = isostasy.read_gravity("egm84", 30).disturbing()
    >>> rock = isostasy.Layer(isostasy.read_grid("etopo60"), 0, 2000)
    >>> stripped = observed.coefficients - isostasy.layer_potential([rock], 30)
    >>> isostasy.invert_moho(stripped, density_contrast=450, mean_depth=22e3).status
    'converged'
    """
    arguments.require_coefficients(potential=potential)
    arguments.require_fields(density_contrast=density_contrast, shallowest=shallowest)
    arguments.require_numbers(mean_depth=mean_depth, tolerance=tolerance)
    arguments.require_numbers(**arguments.without_none(filter_degree=filter_degree))
    arguments.require_whole_numbers(max_iterations=max_iterations)
    arguments.require_body(body)

    # Bring the fields onto the mesh of the iteration.
    lmax = harmonics.max_degree(potential)
    potential = np.asarray(potential)
    contrast = _on_mesh(density_contrast, mesh, lmax)
    ceiling = None
    if shallowest is not None:
        ceiling = -_on_mesh(shallowest, mesh, lmax)

    input_is_plausible = (
        np.all(contrast > LEAST_CONTRAST)
        and LEAST_MEAN_DEPTH < mean_depth < DEEPEST
        and np.isfinite(potential).all()
    )
    if not input_is_plausible:
        raise InputError(
            "expected a positive density_contrast in kg/m³, "
            "a mean_depth in m and a finite potential"
        )

    filter_weights = continuation_filter(
        lmax, mean_depth, half_degree=filter_degree, filter_kind=filter_kind, body=body
    )
    inversion = _Inversion(
        potential=potential,
        contrast=contrast,
        mean_contrast=contrast.mean(),
        mean_depth=mean_depth,
        ceiling=ceiling,
        filter_weights=filter_weights,
        tolerance=tolerance,
        mesh=mesh or working_mesh(lmax),
        geometry=geometry,
        body=body,
    )
    return inversion.solve(max_iterations)


def continuation_filter(
    lmax: int,
    mean_depth: float,
    half_degree: float | None,
    filter_kind: str,
    body: Body,
) -> Array:
    """Return the filter of Wieczorek and Phillips (1998), as a column by degree.

        wₙ = 1 / (1 + pₙ/pₕ),   where   pₙ = [(2n + 1) · (R/(R − D))ⁿ]²

    The bracket says how much the linear inversion amplifies degree n, for a Moho at
    the mean depth D, in m. h is ``half_degree``, at which the weight is ½. If that is
    None, all weights are 1.

    These weights minimise the misfit plus a penalty on the ``amplitude`` of the
    relief. For a penalty on its ``curvature``, pₙ gains the factor n(n + 1).
    """
    if filter_kind not in ("amplitude", "curvature"):
        raise InputError(
            f"filter_kind must be 'amplitude' or 'curvature', not '{filter_kind}'"
        )
    n = harmonics.degrees(lmax)
    if half_degree is None:
        return np.ones_like(n)

    # Form pₙ/pₕ factor by factor, and the power by its logarithm, lest it overflow.
    sheet_ratio = (2 * n + 1) / (2 * half_degree + 1)
    log_continuation_ratio = (half_degree - n) * np.log1p(-mean_depth / body.radius)
    exponent = np.minimum(2 * log_continuation_ratio, _LARGEST_EXPONENT)
    penalty = sheet_ratio**2 * np.exp(exponent)
    if filter_kind == "curvature":
        penalty *= n * (n + 1) / (half_degree * (half_degree + 1))
    return 1 / (1 + penalty)


def working_mesh(lmax: int) -> Mesh:
    """Return the mesh on which the iteration evaluates a Moho of degree ``lmax``.

    Squares of the depth do not alias on it, and higher powers do so only by their far
    tails. A coarser mesh for filtered solutions is tempting, but it moves the Moon's
    Moho by over 1 m RMS.
    """
    return Mesh.alias_free(2 * lmax, lmax)


@dataclass(frozen=True, eq=False)
class _Inversion:
    """The checked input of `invert_moho`, and the steps of its iteration.

    Attributes
    ----------
    potential
        The coefficients of the stripped field.
    contrast
        The density contrast in kg/m³, as a constant or on the mesh.
    mean_contrast
        Its plain mean, which the linear inversion uses everywhere.
    mean_depth
        D, in m.
    ceiling
        The greatest height that the Moho may have, in m, as a constant or on the mesh.
        It is negative below sea level, and None if there is no limit.
    filter_weights
        wₙ, as a column by degree.
    tolerance
        The RMS change of the depth, in m, at which to stop.
    """

    potential: Coefficients
    contrast: Array
    mean_contrast: float
    mean_depth: float
    ceiling: Array | None
    filter_weights: Array
    tolerance: float
    mesh: Mesh
    geometry: Geometry
    body: Body

    @property
    def lmax(self) -> int:
        """The highest degree of the potential, and so of the Moho."""
        return harmonics.max_degree(self.potential)

    def solve(self, max_iterations: int) -> Solution:
        """Iterate from the linear inversion of the whole potential."""
        linear_depth = self.linear_relief(self.potential)
        linear_depth[0, 0, 0] = self.mean_depth

        # The RMS of the last step, in m, sets how accurate the next one must be.
        last_step = float(_FIRST_STEP_SHARE * np.linalg.norm(linear_depth[:, 1:]))

        def next_depth(depth: Coefficients) -> Coefficients | None:
            """Return the corrected Moho, or None if this one has diverged."""
            nonlocal last_step
            modelled = self.moho_potential(depth, last_step)
            if modelled is None:
                return None

            correction = self.linear_relief(self.potential - modelled)
            new_depth = self.filter_weights * depth + correction
            new_depth[0, 0, 0] = self.mean_depth
            last_step = float(np.linalg.norm(new_depth - depth))
            return new_depth

        damping = self.step_damping(linear_depth)
        return iterate(
            next_depth,
            linear_depth * damping,
            tolerance=self.tolerance,
            limit=max_iterations,
            memory=_ANDERSON_MEMORY,
            damping=damping,
        )

    def linear_relief(self, potential: Coefficients) -> Coefficients:
        """Return the filtered linear inversion of a potential, in m, positive down.

            Tₙ = −wₙ Vₙ / (Δρ · σₙ · (1 − D/R)ⁿ⁺²)

        Its mean is zero.
        """
        n = harmonics.degrees(self.lmax)
        unit_sheet = sheet_factor(self.lmax, self.body)
        attenuation = (1 - self.mean_depth / self.body.radius) ** (n + 2)
        potential_per_metre = self.mean_contrast * unit_sheet * attenuation
        depth_per_potential = -self.filter_weights / potential_per_metre
        depth_per_potential[0] = 0

        # On an ellipsoid, the potential of a metre of relief changes with latitude.
        # Moving the field to the sphere takes that change out.
        on_sphere = equivalent.on_sphere(
            potential, self.geometry, self.body, self.mean_depth
        )
        return depth_per_potential * on_sphere

    def moho_potential(
        self, depth: Coefficients, last_step: float
    ) -> Coefficients | None:
        """Return the potential of a Moho's relief, or None if the Moho has diverged.

        ``last_step`` is the RMS, in m, of the step that led to this depth.
        """
        height = harmonics.synthesise(-depth, self.mesh)
        highest = height.max()
        is_in_range = highest < DEEPEST and height.min() > -DEEPEST
        if not is_in_range:
            return None

        # Cut the Moho off at the ceiling. The mass that is cut off stays in the model,
        # as a sheet, or each iteration would raise the Moho further to replace it.
        layers = []
        if self.ceiling is not None:
            excess = np.maximum(height - self.ceiling, 0)
            if excess.any():
                height -= excess
                highest = height.max()
                layers.append(self.sheet_at_mean_depth(excess))

        layers.append(Layer(top=height, bottom=-self.mean_depth, density=self.contrast))
        return layer_potential(
            layers,
            self.lmax,
            tolerance=self.forward_tolerance(highest, last_step),
            mesh=self.mesh,
            geometry=self.geometry,
            body=self.body,
        )

    def sheet_at_mean_depth(self, thickness: Array) -> Layer:
        """Condense the mass of a relief, ``thickness`` m high, into a layer of 1 m."""
        return Layer(
            top=0.5 - self.mean_depth,
            bottom=-0.5 - self.mean_depth,
            density=thickness * self.mean_contrast,
        )

    def sensitivity(self, height: float) -> Array:
        """Return how many times too long a step is where the Moho has that height.

            wₙ · ((R + height)/(R − D))ⁿ,   but at least 1

        The linear inversion assumes the mean depth, and relief above it has a stronger
        potential. ``height`` is in m, and the result is a column by degree.
        """
        n = harmonics.degrees(self.lmax)
        radius = self.body.radius
        radius_ratio = (radius + height) / (radius - self.mean_depth)
        return np.maximum(self.filter_weights * radius_ratio**n, 1)

    def forward_tolerance(self, highest: float, last_step: float) -> float:
        """Return the loosest tolerance of the forward model that the next step allows.

        Early steps are long, and a short, fast series is enough for them. ``highest``
        is the greatest height of the Moho and ``last_step`` the RMS of the last step,
        both in m.
        """
        allowed_error = max(self.tolerance, last_step / _ACCURACY_OVER_STEP)

        # The tolerance is relative to the top of the Moho. This is the error of the
        # depth, in m, that a tolerance of 1 would cause at the worst degree.
        error_scale = self.mean_depth * self.sensitivity(highest).max()
        tolerance = _WORST_ERROR_OVER_RMS * allowed_error / error_scale

        # Round down to a power of two, so that iterations reuse a cached expansion.
        rounded = 2.0 ** np.floor(np.log2(tolerance))
        return min(rounded, _LOOSEST_FORWARD_TOLERANCE)

    def step_damping(self, linear_depth: Coefficients) -> Array:
        """Return the share of each step that is taken, as a column by degree.

        Where the Moho is shallow, full steps would overshoot at high degrees. The
        share keeps them stable at the highest point of ``linear_depth``, the first
        estimate of the Moho, or at sea level if that point lies above it.
        """
        # If even a Moho at sea level is stable, the highest point need not be found.
        damping = np.minimum(_STABLE_SENSITIVITY / self.sensitivity(height=0), 1)
        if damping.min() >= 1:
            return damping

        rough_depth = harmonics.resize(linear_depth, min(self.lmax, _ROUGH_LMAX))
        least_depth = harmonics.synthesise(rough_depth, _ROUGH_ROWS).min()
        highest = min(-least_depth, 0)
        return np.minimum(_STABLE_SENSITIVITY / self.sensitivity(highest), 1)


def _on_mesh(field: Field, user_mesh: Mesh | None, lmax: int) -> Array:
    """Return a field's values on the user's mesh, or else on the working mesh.

    A constant stays a constant. If the user supplies a mesh, a 2-D field is taken to
    lie on it already. Otherwise it must be a global grid.
    """
    values = grids.as_bare_array(field)
    mesh = user_mesh or working_mesh(lmax)

    is_coefficients = values.ndim == 3
    if is_coefficients:
        return harmonics.synthesise(values, mesh)

    is_constant = values.ndim == 0
    if is_constant or user_mesh is not None:
        return values

    is_global_grid = values.ndim == 2 and values.shape[1] == 2 * values.shape[0]
    if not is_global_grid:
        raise InputError(
            f"a field has shape {values.shape}: expected a global grid of n x 2n cells"
        )
    return grids.on_mesh(values, mesh)
