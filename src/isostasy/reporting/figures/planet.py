"""Draw the maps and the spectra of another body than the Earth.

Its heights and depths count from the *mean sphere*, which has the body's mean radius.
"""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from isostasy.compensation.criteria import CRITERIA
from isostasy.field.planet import bulk_density
from isostasy.field.stripping import CorrectionMaps
from isostasy.moho.results import Moho, PlanetMoho, Spread
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import titles

# A map has too few pixels to show more rows of the relief than these.
_RELIEF_ROWS = 360

# The effective density of single degrees is noisy. Its axis ends at this multiple of
# the mean, so that a few outliers do not flatten the curve.
_DENSITY_HEADROOM = 1.5


def draw_maps(
    atlas: Atlas,
    surface: Grid,
    gravity: CorrectionMaps,
    crust: PlanetMoho,
    mohos: Mapping[str, Moho],
    spreads: Mapping[str, Spread],
) -> style.Figures:
    """Yield the name, the caption and the drawing of each map.

    ``surface`` holds the heights in m, and ``crust`` is the result of the model
    ``exact``. ``mohos`` holds the Moho of each model, and ``spreads`` the spread of the
    members of each sweep, both by name.
    """
    caption = "The thickness of the crust, from the exact inversion."
    figure = atlas.figure({"": crust.crustal_thickness}, "thickness of the crust (km)")
    yield "thickness", caption, figure

    caption = (
        "The height of the surface, with the flattening and the offset from the centre "
        "of mass."
    )
    height_km = grids.to_rows(surface, _RELIEF_ROWS) / KM
    label = "height above the mean sphere (km)"
    yield "relief", caption, atlas.figure({"": height_km}, label, diverging=True)

    caption = (
        "The gravity disturbance on the mean sphere, with the attraction of the relief."
    )
    label = "gravity disturbance (mGal)"
    figure = atlas.figure({"": gravity.disturbance}, label, diverging=True)
    yield "gravity", caption, figure

    caption = (
        "The gravity disturbance on the mean sphere, without the attraction of the "
        "relief."
    )
    label = "Bouguer disturbance (mGal)"
    yield "bouguer", caption, atlas.figure({"": gravity.refined}, label, diverging=True)

    mean_depth = grids.mean(crust.moho_depth)
    caption = (
        f"The Moho of each model, at one mean depth of {mean_depth:.1f} km, which is "
        "that of exact. Gravity does not give the mean depth, so the others are "
        "shifted to it here. Their files keep the depths of their own settings. "
        f"{titles.VMM_SPELT_OUT}"
    )
    yield "models", caption, models_figure(atlas, mohos, mean_depth)

    for name, spread in spreads.items():
        if spread.members:
            caption = (
                f"The spread of the crust's thickness over the {spread.members} "
                f"admissible members of the sweep '{name}'."
            )
        else:
            caption = f"No member of '{name}' is admissible, so there is no spread."
        yield f"spread_{name}", caption, spread_figure(atlas, spread)


def draw_spectra(depths: pd.DataFrame, densities: pd.DataFrame) -> style.Figures:
    """Yield the figures of the depth of compensation and of the effective density."""
    caption = (
        "The depth of Airy compensation that explains the gravity of each degree, "
        "where one does."
    )
    yield "compensation", caption, compensation_figure(depths)

    caption = (
        "The density that the relief would need to explain each degree, and how well "
        "it then does."
    )
    yield "density", caption, density_figure(densities)


def models_figure(atlas: Atlas, mohos: Mapping[str, Moho], mean_depth: float) -> Figure:
    """Map the Moho of each model, shifted to the same mean depth in km."""
    panels = {}
    for name, moho in mohos.items():
        undulation = moho.moho_depth - grids.mean(moho.moho_depth)
        panels[titles.of_model(name)] = undulation + mean_depth
    return atlas.figure(panels, "Moho depth below the mean sphere (km)")


def spread_figure(atlas: Atlas, spread: Spread) -> Figure:
    """Map the standard deviation of the crust's thickness over a sweep, in km."""
    title = "" if spread.members else "No member is admissible"
    label = "standard deviation of the thickness (km)"
    return atlas.figure({title: spread.thickness_spread}, label, colours=style.SPREAD)


def compensation_figure(depths: pd.DataFrame) -> Figure:
    """Plot the depths of `criteria.compensation_depths` that meet their criterion."""
    figure, axes = style.panels()
    for number, numeral in zip(CRITERIA, ("I", "II", "III"), strict=True):
        is_solved = depths[f"criterion_{number}_flag"] == "ok"
        axes.plot(
            depths["degree"],
            depths[f"criterion_{number}_km"].where(is_solved),
            ".-",
            markersize=3,
            linewidth=0.7,
            label=f"criterion {numeral}",
        )
    axes.set(
        xlabel="degree", ylabel="apparent depth of compensation (km)", ylim=(0, None)
    )
    axes.legend()
    return figure


def density_figure(densities: pd.DataFrame) -> Figure:
    """Plot the effective density of the relief, and the correlation behind it.

    The table has ``density_kg_m3`` and ``correlation`` for each ``degree``. The column
    ``used`` marks the degrees whose mean is the bulk density of the crust.
    """
    figure, (left, right) = style.panels(1, 2, height=3.2)

    # The line of the mean spans the degrees over which it is taken.
    mean, _ = bulk_density(densities)
    used_degrees = densities.query("used")["degree"]
    ends = [used_degrees.min(), used_degrees.max()]
    left.plot(densities["degree"], densities["density_kg_m3"])
    label = f"mean of degrees {ends[0]} to {ends[1]}: {mean:.0f} kg/m³"
    left.plot(ends, [mean, mean], label=label)
    left.set(
        xlabel="degree",
        ylabel="effective density (kg/m³)",
        ylim=(0, _DENSITY_HEADROOM * abs(mean)),
    )
    figure.legend(loc="outside upper left")

    right.plot(densities["degree"], densities["correlation"])
    right.set(
        xlabel="degree", ylabel="correlation with the relief's gravity", ylim=(None, 1)
    )
    return figure
