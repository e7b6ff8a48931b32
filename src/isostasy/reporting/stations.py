"""Reduced gravity stations in words: their conventions, statistics and flags."""

import textwrap
from importlib.metadata import version

import pandas as pd

from isostasy.numerics.units import GPA, KM
from isostasy.reduction import terrain
from isostasy.reduction.models import RunModels
from isostasy.reduction.stations import Platform

LABELS = {
    "free_air_mgal": "free-air anomaly",
    "disturbance_mgal": "gravity disturbance",
    "simple_bouguer_mgal": "simple Bouguer anomaly",
    "bouguer_mgal": "whole-Earth Bouguer disturbance",
    "airy_mgal": "Airy isostatic disturbance",
    "pratt_mgal": "Pratt isostatic disturbance",
    "flexure_mgal": "flexural isostatic disturbance",
    "model_residual_mgal": "gravity less the global model and the residual terrain",
    "terrain_mgal": "attraction of the residual terrain",
    "bouguer_anomaly_mgal": "whole-Earth Bouguer anomaly",
    "airy_anomaly_mgal": "Airy isostatic anomaly",
    "pratt_anomaly_mgal": "Pratt isostatic anomaly",
    "flexure_anomaly_mgal": "flexural isostatic anomaly",
}
"""What each column of gravity holds."""

_TEXT_WIDTH = 88


def conventions(
    results: pd.DataFrame, models: RunModels, run: str, datum: str, dem: str | None
) -> str:
    """Return a paragraph on each convention behind the values of a reduction.

    ``run`` and ``dem`` are names, and ``datum`` is where the given heights count from.
    """
    rock, water, ice = models.densities
    geoid_term = (results["disturbance_mgal"] - results["free_air_mgal"]).mean()
    far_relief = (
        results["bouguer_anomaly_mgal"] - results["simple_bouguer_mgal"]
    ).mean()
    given_heights = "the ellipsoid" if datum == "ellipsoid" else "sea level"
    fine_degree = models.fine_degree(has_dem=dem is not None)
    finest = "a level slab at each station, without a terrain correction"
    if dem:
        finest = f"prisms from {dem}, within {terrain.REACH / KM:g} km of each station"

    paragraphs = [
        f"Reduced by isostasy {version('isostasy')} with the run '{run}': "
        f"{models.gravity_model} to degree {models.degree}.",
        f"Heights: given above {given_heights}. geoid_m is from that gravity model. "
        "Normal gravity is that of GRS80, at the station's own height.",
        "Anomaly or disturbance: free_air_mgal, simple_bouguer_mgal and *_anomaly_mgal "
        "are anomalies, with normal gravity at the height above sea level. "
        "disturbance_mgal, bouguer_mgal, airy_mgal, pratt_mgal and flexure_mgal are "
        "disturbances, with it at the height above the ellipsoid. Here a disturbance "
        f"less its anomaly is {geoid_term:+.1f} mGal on average. Neither has an "
        "indirect effect.",
        "Slab or sphere: simple_bouguer_mgal removes a level slab, as surveys do. "
        "bouguer_mgal and bouguer_anomaly_mgal remove the relief of the whole Earth, "
        "distant oceans included. Here bouguer_anomaly_mgal less simple_bouguer_mgal "
        f"is {far_relief:+.1f} mGal on average. In the isostatic values, the "
        "compensation cancels most of that.",
        f"Densities: rock {rock:g}, water {water:g}, ice {ice:g} and mantle "
        f"{models.mantle_density:g} kg/m³. At long waves the sea has the density of "
        "the run's stripping.seawater.",
        f"Compensation: Airy's roots below {models.airy_depth / KM:g} km, Pratt's "
        f"columns down to {models.pratt_depth / KM:g} km, and an elastic shell of "
        f"{models.shell.thickness / KM:g} km and {models.shell.young_modulus / GPA:g} "
        "GPa. Nothing is fitted to the stations.",
        f"Terrain: the relief and its compensation to degree {fine_degree}, and "
        f"beyond that {finest}. model_residual_mgal is the gravity less that of the "
        f"gravity model and of the terrain beyond degree {models.degree}.",
        "Atmosphere: not corrected. A correction would add 0.87 mGal to each anomaly, "
        "disturbance and residual at sea level, and 0.69 mGal at a height of 2 km.",
    ]
    return "\n\n".join(textwrap.fill(text, _TEXT_WIDTH) for text in paragraphs) + "\n"


def describe_flags(results: pd.DataFrame) -> list[str]:
    """Return a warning with the count of each flag, if any station has one."""
    flagged = results.loc[results["flag"] != "", "flag"]
    if flagged.empty:
        return []
    counts = flagged.str.split("; ").explode().value_counts()
    causes = ", ".join(f"{count} {cause}" for cause, count in counts.items())
    return [
        f"{len(flagged)} of {len(results)} stations are flagged ({causes}). They keep "
        "their values; see the column 'flag'"
    ]


def summary(results: pd.DataFrame) -> str:
    """Return the number of stations on each platform, and each column's statistics."""
    counts = results["platform"].value_counts()
    platforms = ", ".join(
        f"{name} {counts[name]}" for name in Platform if name in counts
    )
    values = results[results.columns.intersection(list(LABELS))]
    statistics = values.agg(["mean", "std", "min", "max"]).T
    listing = statistics.to_string(float_format="{:.1f}".format, na_rep="")
    return f"Stations: {len(results)} ({platforms})\n{listing}\n"
