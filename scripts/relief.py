"""Put the relief, and on the Earth the thickness of the ice, on the working grid.

The *working grid* is the global grid on which later stages form powers of the relief.
The settings ``inputs.relief`` and ``inputs.ice`` each list one or more *entries*, which
are files with their options. The first is global, and each later one is laid over it.

`read_layers` reads such a list as one grid. Its second argument names the quantity,
which sets the units and the values that a file may have. Its ``adjust`` is applied to
each entry before the overlay, so that all entries hold the same kind of height. An
entry is NaN where it has no data.
"""

import warnings

import numpy as np

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.field.relief import Relief
from isostasy.files import comparisons
from isostasy.files.readers.grids import fields
from isostasy.files.readers.grids.layers import Options, of_body, read_layers
from isostasy.numerics.harmonics import Grid
from isostasy.pipeline.job import Job

job = Job(globals())
settings = job.settings
body = settings.body
rows = settings.working_rows

# The *resolved degree*, which `read_layers` returns, is the highest degree that the
# first entry resolves. A grid of cell means loses power before that degree, whereas
# coefficients do not. `Relief` is told which kind the entry is, so that it can warn if
# the run's degree is too high for the grid.
first_path, first_options = next(job.sources(settings.inputs.relief))
from_grid = not fields.holds_coefficients(first_path, first_options)


def read_earth_relief() -> Relief:
    """Read the Earth's surface and ice thickness, in m, and find where the sea reaches.

    The surface is the top of the land or the ice, or else the sea floor.
    """
    # An entry of the ice may say "crust1" in place of a file, for the ice of the model
    # CRUST1.0.
    crust1 = job.inputs.crust1
    ice = read_layers(
        job.sources(settings.inputs.ice),
        "ice thickness",
        rows,
        named={"crust1": crust1.ice_thickness},
    )

    # Gaps count as no ice. So do negative values, which a truncated series can have.
    ice_thickness = np.maximum(np.nan_to_num(ice.values), 0)

    def top_of_ice(height: Grid, options: Options, under: Grid | None) -> Grid:
        """Return one entry's heights in m, adding the ice to heights of bedrock.

        The option ``surface`` says whether the heights are of ``"bedrock"`` or of
        ``"ice"``. Without that option, the heights decide: by the layer ``under`` them,
        or for the first entry by whether they lie nearer to the top of thick ice than
        to sea level. A warning reports this guess, but only if the entry covers some
        ice, since the guess otherwise changes nothing.
        """
        stated_surface = options.get("surface")
        top, _ice, taken_as = fields.surface_and_ice(
            height, ice_thickness, stated_surface, under
        )
        covers_ice = np.any(np.isfinite(height) & (ice_thickness > 0))
        if covers_ice and "surface" not in options:
            # `read_layers` puts the entry's path in front, as the message's subject.
            warnings.warn(
                f"is taken as the {taken_as} surface, from its height under the ice; "
                "'surface' overrides",
                stacklevel=1,
            )
        return top

    entries = job.sources(settings.inputs.relief)
    surface = read_layers(entries, "relief", rows, adjust=top_of_ice)
    job.outputs.compared = comparisons.to_tables(surface.compared + ice.compared)

    # A basin below sea level may be sea or a dry depression. One sign of the sea is
    # that CRUST1.0 has water somewhere in the basin.
    return Relief.with_ice_and_sea(
        surface.values,
        ice_thickness,
        crust1.water_depth,
        surface.resolved_degree,
        from_grid=from_grid,
    )


def height_above_sphere(shape: Grid, options: Options, _under: Grid | None) -> Grid:
    """Return one entry's heights, in m, above the sphere of the body's radius.

    ``shape`` holds either such heights or radii, in m. It is taken as radii if any
    value exceeds half the body's radius, which no height does. The option ``surface``
    chooses between ice and bedrock on the Earth, and raises an InputError here.
    """
    if "surface" in options:
        raise InputError(f"'surface' does not apply to {body.name}")
    holds_radii = np.any(shape > body.radius / 2)
    return shape - body.radius if holds_radii else shape


def read_dry_relief() -> Relief:
    """Read the relief of a body that has neither ice nor sea."""
    entries = of_body(job.sources(settings.inputs.relief), body)
    shape = read_layers(entries, "shape", rows, adjust=height_above_sphere)
    job.outputs.compared = comparisons.to_tables(shape.compared)
    return Relief.dry(shape.values, shape.resolved_degree, body, from_grid=from_grid)


job.outputs.relief = read_earth_relief() if body == EARTH else read_dry_relief()
