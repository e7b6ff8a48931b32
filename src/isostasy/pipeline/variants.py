"""Which settings lie behind each file that sweep members and the papers' periods share with the run.

A member that changes none of a file's settings reads the run's own file. Any other gets a copy under
``variants/<hash>/``, which a rule in rules/variants.smk makes.
"""

_GRAVITY = (
    "inputs.gravity",
    "degree",
    "gravity.radius_convention",
    "gravity.zero_degree",
    "planet.core_radius_km",
    "planet.core_density",
)
_RELIEF = ("inputs.relief", "inputs.ice", "inputs.crust1", "working_rows")
_CRUST_DENSITY = ("inputs.crust_density", "density.crust", "working_rows")
_POTENTIALS = (
    *_RELIEF,
    *_CRUST_DENSITY,
    "inputs.crust2",
    "degree",
    "density.ice",
    "seawater_density",
    "stripping.tolerance",
)
_SEDIMENTS = (
    *_RELIEF,
    "inputs.sediments",
    "inputs.crust2",
    "sediments.surface_porosity",
    "sediments.decay_km",
    "sediments.grain_density",
    "degree",
    "density.crust",
    "density.water",
)
_MANTLE = (
    *_RELIEF,
    "inputs.seafloor_age",
    "inputs.lithosphere",
    "inputs.tomography",
    "degree",
    "exact.geometry",
    "exact.mantle_layers",
    "exact.plate_thickness_km",
    "exact.tomography_km",
)

SHARED = {
    "coefficients/gravity.nc": (*_GRAVITY, *_RELIEF),
    "inputs/crust1.nc": ("inputs.crust1",),
    "inputs/crust2.nc": ("inputs.crust2",),
    "inputs/relief.nc": _RELIEF,
    "inputs/crust_density.nc": _CRUST_DENSITY,
    "coefficients/relief.nc": (*_RELIEF, "degree", "density.crust", "water_density"),
    "stripping/potentials.nc": _POTENTIALS,
    "stripping/ellipsoid_potentials.nc": _POTENTIALS,
    "stripping/mantle.nc": _MANTLE,
    "stripping/sediments.nc": _SEDIMENTS,
}
"""For each file, the settings of its rule and of all rules before it. A job refuses to write one of these files if
any other setting has gone into it, so this table cannot fall behind the rules unnoticed."""


def behind(file: str, *, has_gravity_grids: bool) -> tuple[str, ...]:
    """The settings behind a shared file. The gravity depends on the relief only where grids are laid over it."""
    return (
        _GRAVITY
        if file == "coefficients/gravity.nc" and not has_gravity_grids
        else SHARED[file]
    )


def potentials(geometry: str) -> str:
    """The file with the potentials of the stripping corrections, on the sphere or on the ellipsoid."""
    return (
        "stripping/potentials.nc"
        if geometry == "sphere"
        else "stripping/ellipsoid_potentials.nc"
    )
