"""Read the gravity model, work any regional grids into it, and remove the normal field.

The first entry of the setting ``inputs.gravity`` is a global model in spherical
harmonics. Each later one is a grid that replaces the field where the grid has values.
The disturbing potential is stored twice: for the later stages, and as an ICGEM file.
Both end at the *run's degree*, which is the setting ``degree``.
"""

from dataclasses import replace

from isostasy.body import EARTH
from isostasy.field import planet
from isostasy.field.gravity import Observed
from isostasy.files import comparisons, store
from isostasy.files.readers.coefficients.gravity import read_gravity
from isostasy.files.readers.parsing import streams
from isostasy.numerics import harmonics
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
body = settings.body
degree = settings.degree

# Read the global model. If there are grids, read all of the model's degrees. The merge
# fits a grid's difference from the model, but only up to the run's degree. Subtracting
# the model's higher degrees too can rid that difference of detail which the fit cannot
# follow.
gravity_input = settings.inputs.gravity
has_grids = isinstance(gravity_input, list) and len(gravity_input) > 1
entries = job.sources(gravity_input)
model_path, model_options = next(entries)
degree_to_read = None if has_grids else degree
model = read_gravity(model_path, degree_to_read, **model_options)
if model.lmax < degree:
    job.warn(
        f"{model_path} stops at degree {model.lmax}; beyond it, the field is known "
        "only where the grids give it"
    )

# The entries that remain are the grids.
compared_grids: list[comparisons.ComparedEntry] = []
if has_grids:
    # Importing the readers of grids takes longer than reading most models.
    from isostasy.files.readers.grids.gravity_grids import merge_grids

    # This call only checks that the model is of the right body. `merge_grids` would
    # refuse a wrong model too, but its error would name the grid's file.
    with streams.naming(model_path):
        model.disturbing(body=body)
    model, compared_grids = merge_grids(
        model, list(entries), job.inputs.relief, degree, body
    )
job.outputs.compared = comparisons.to_tables(compared_grids)

# Cut or pad the model to the run's degree, and subtract the normal field. The result
# is moved from the equatorial radius a to the sphere of the body's mean radius R. The
# convention "unscaled" leaves the coefficients unchanged, as the papers do, and
# "rescaled" multiplies degree n by (a/R)ⁿ. zero_degree says whether to keep degree 0,
# which comes from the difference between the model's GM and the normal field's.
radius_convention = settings.gravity.radius_convention
with streams.naming(model_path):
    model = replace(model, coefficients=harmonics.resize(model.coefficients, degree))
    disturbing = model.disturbing(
        radius_convention, zero_degree=settings.gravity.zero_degree, body=body
    )

# Subtract the potential of a fluid core's hydrostatic flattening, which would otherwise
# be mistaken for a flattening of the Moho. Only bodies other than the Earth have this
# setting. Their normal field is a sphere's, so the disturbing potential still holds the
# whole C₂₀, which `core_potential` needs.
if settings.planet.core_radius_km:
    with streams.naming("planet.core_density"):
        core = planet.core_potential(
            disturbing.coefficients,
            core_radius=settings.planet.core_radius_km * KM,
            core_density=settings.planet.core_density,
            body=body,
        )
        disturbing = replace(disturbing, coefficients=disturbing.coefficients - core)

job.log(
    f"{model.name}: GM {model.gm} m³/s², radius {model.radius} m, "
    f"tide system {model.tide_system}"
)
job.outputs.gravity = Observed(
    disturbing.coefficients, model.name, model.tide_system, radius_convention
)

# The ICGEM file states the radius that the coefficients truly refer to. That is R
# times ``stretch``, which is a/R for "unscaled" coefficients and 1 otherwise.
normal_field_name = "GRS80" if body == EARTH else "normal"
store.save_icgem(
    job.outputs.gravity_icgem,
    disturbing.coefficients,
    gm=disturbing.gm,
    radius=disturbing.radius * disturbing.stretch,
    name=f"{model.name}-{normal_field_name}",
    tide_system=model.tide_system,
)
