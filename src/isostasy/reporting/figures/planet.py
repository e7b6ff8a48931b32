"""The maps and spectra of another body than the Earth."""

from collections.abc import Mapping

import pandas as pd

from isostasy.compensation.criteria import CRITERIA
from isostasy.field.planet import bulk_density
from isostasy.field.stripping import CorrectionMaps
from isostasy.moho.results import Moho, PlanetMoho, Spread
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.plots import style
from isostasy.plots.maps import Atlas


def maps(
    atlas: Atlas,
    surface: Grid,
    gravity: CorrectionMaps,
    crust: PlanetMoho,
    mohos: Mapping[str, Moho],
    spreads: Mapping[str, Spread],
) -> style.Figures:
    """The crust, its inputs, each model's Moho and each sweep's spread."""
    thickness = atlas.figure(
        {"": crust.crustal_thickness}, "thickness of the crust (km)"
    )
    yield (
        "thickness",
        "The thickness of the crust, from the exact inversion. The maps are centred on 0°.",
        thickness,
    )
    relief = atlas.figure(
        {"": grids.to_rows(surface, 360) / KM},
        "height above the mean sphere (km)",
        diverging=True,
    )
    yield (
        "relief",
        "The height of the surface, with the flattening and the offset from the centre of mass.",
        relief,
    )
    for name, field, what in (
        ("gravity", gravity.disturbance, "with"),
        ("bouguer", gravity.refined, "without"),
    ):
        figure = atlas.figure({"": field}, "gravity disturbance (mGal)", diverging=True)
        yield (
            name,
            f"The gravity disturbance on the mean sphere, {what} the attraction of the relief.",
            figure,
        )
    level = grids.mean(crust.moho_depth)
    depths = {
        name: moho.moho_depth - grids.mean(moho.moho_depth) + level
        for name, moho in mohos.items()
    }
    caption = (
        f"The Moho of each model, at one mean depth of {level:.1f} km, which is that of exact. Gravity does not give "
        "the mean depth, so the others are shifted to it here. Their files keep the depths of their own settings."
    )
    yield "models", caption, atlas.figure(depths, "depth below the mean sphere (km)")
    for name, spread in spreads.items():
        figure = atlas.figure(
            {"": spread.thickness_spread},
            "standard deviation of the thickness (km)",
            colours=style.SPREAD,
        )
        caption = f"The spread of the {spread.members} admissible members of '{name}'."
        if not spread.members:
            caption = f"No member of '{name}' is admissible, so there is no spread."
            figure.axes[0].set_title("No member is admissible")
        yield f"spread_{name}", caption, figure


def spectra(depths: pd.DataFrame, densities: pd.DataFrame) -> style.Figures:
    """The apparent depth of compensation, and the effective density."""
    figure, axes = style.panels()
    for k, name in zip(CRITERIA, ("I", "II", "III"), strict=True):
        found = depths[f"criterion_{k}_km"].where(depths[f"criterion_{k}_flag"] == "ok")
        axes.plot(
            depths["degree"],
            found,
            ".-",
            markersize=3,
            linewidth=0.7,
            label=f"criterion {name}",
        )
    axes.set(
        xlabel="degree", ylabel="apparent depth of compensation (km)", ylim=(0, None)
    )
    axes.legend()
    yield (
        "compensation",
        "The depth of Airy compensation that explains the gravity of each degree, where one does.",
        figure,
    )

    figure, (left, right) = style.panels(1, 2, 3.2)
    used, (mean, _) = densities.query("used")["degree"], bulk_density(densities)
    left.plot(densities["degree"], densities["density_kg_m3"])
    left.plot([used.min(), used.max()], [mean] * 2, label=f"mean: {mean:.0f} kg/m³")
    left.set(
        xlabel="degree", ylabel="effective density (kg/m³)", ylim=(0, 1.5 * abs(mean))
    )
    left.legend(loc="lower right")
    right.plot(densities["degree"], densities["correlation"])
    right.set(
        xlabel="degree", ylabel="correlation with the relief's gravity", ylim=(None, 1)
    )
    yield (
        "density",
        "The density that the relief would need to explain each degree, and how well it then does.",
        figure,
    )
