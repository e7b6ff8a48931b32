"""Each Moho model from stored artifacts and settings, for the rules and for sweep members alike.

``data`` gives each stage's artifact by name, and ``settings`` holds the keys of `stages.MODELS`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from isostasy.compensation.airy import Airy
from isostasy.constants import KM, RADIUS
from isostasy.field import gravity, stripping
from isostasy.field.crust import Crust
from isostasy.files.store import Variable
from isostasy.moho import exact, vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array
from isostasy.numerics.iteration import Solution

Settings = Mapping[str, Any]

CONTRASTS = np.arange(300.0, 601.0, 5.0)
"""The density contrasts, kg/m³, among which ``fit`` chooses."""


def depth_variable(depth_km: Array) -> dict[str, Variable]:
    """A Moho as it is stored."""
    return {"moho_depth": Variable(depth_km, "km", "depth of the Moho below sea level")}


def crust(stored: Mapping[str, Array]) -> Crust:
    """A stored crustal model."""
    return Crust(stored["tops"], stored["densities"])


def reference(stored: Any) -> Any:
    """A stored reference as `scores` takes it: a grid of depths in km, or a table of picks."""
    return stored["moho_depth"] if isinstance(stored, dict) else stored


def airy_model(settings: Settings) -> Airy:
    """The Airy model of the configured densities."""
    return Airy(settings["density"]["crust"], settings["density"]["mantle"])


def airy_depth(data: Any, settings: Settings) -> Array:
    """The Airy Moho, km: the depth of compensation plus the exact root of the band-limited relief."""
    height = RADIUS * harmonics.synthesise(data["powers"]["power_1"], settings["output_rows"])
    depth = settings["airy"]["depth_km"] * KM
    return (depth + airy_model(settings).root(height, depth)) / KM


def corrections(data: Any, settings: Settings, sediments: str | None = None) -> dict[str, Array]:
    """The potentials of the four corrections as configured."""
    switches = {name: settings["stripping"][name] for name in ("topography", "bathymetry", "ice")}
    return stripping.select(data["potentials"], **switches, sediments=sediments or settings["stripping"]["sediments"])


def refined_gravity(data: Any, settings: Settings) -> dict[str, Array]:
    """Coefficients of the refined field, m/s², for the disturbance and both readings of the anomaly."""
    observed, total = data["gravity"]["disturbing"], np.sum(list(corrections(data, settings).values()), axis=0)
    return {
        "vmm": gravity.disturbance(observed + total),
        "vmm_anomaly": gravity.anomaly(observed) + gravity.disturbance(total),
        "vmm_anomaly_throughout": gravity.anomaly(observed + total),
    }


def normal_depth(data: Any, settings: Settings) -> float:
    """T₀ in m."""
    value = settings["vmm"]["normal_depth_km"]
    return vmm.normal_depth(data[value]["moho_depth"] * KM) if isinstance(value, str) else value * KM


def solve_vmm(field: Array, contrast: float, data: Any, settings: Settings) -> Solution:
    """The configured solver's solution for a refined field."""
    options = settings["vmm"]
    return vmm.solve_vmm(
        field, contrast, normal_depth(data, settings), options["solver"], min_degree=options["min_degree"]
    )


def contrast_scan(field: Array, depth: float, target: Array, min_degree: int = 0) -> Array:
    """Plain RMS misfit, km, of the second-order Moho to a grid in km, for each of `CONTRASTS`."""
    # That Moho is a quadratic in 1/contrast, so three solutions give them all.
    nodes = CONTRASTS[[0, CONTRASTS.size // 2, -1]]
    solutions = (vmm.solve_vmm(field, node, depth, min_degree=min_degree).coefficients for node in nodes)
    errors = np.array([(harmonics.synthesise(s, len(target)) / KM - target).ravel() for s in solutions])
    weights = np.vander(nodes[0] / CONTRASTS, 3) @ np.linalg.inv(np.vander(nodes[0] / nodes, 3))
    return np.sqrt(np.einsum("ci,ij,cj->c", weights, errors @ errors.T, weights) / target.size)


def vmm_contrast(field: Array, data: Any, settings: Settings) -> float:
    """The configured contrast, or the one whose second-order Moho is closest to CRUST2.0."""
    if settings["vmm"]["density_contrast"] != "fit":
        return settings["vmm"]["density_contrast"]
    target = grids.to_rows(data["crust2"]["moho_depth"], 180)
    return float(
        CONTRASTS[contrast_scan(field, normal_depth(data, settings), target, settings["vmm"]["min_degree"]).argmin()]
    )


def exact_model(data: Any, settings: Settings) -> exact.Model:
    """The gravity-only model as configured."""
    options, mantle = settings["exact"], data["mantle"]
    terms = corrections(data, settings, options["sediments"])
    sediments = terms.pop("sediments")
    fixed = sum(terms.values()) - mantle["own_layers"]
    if options["crystalline"]:
        fixed = fixed + data["potentials"]["crust1_crystalline"]
    cover = (
        0
        if options["sediments"] == "none"
        else grids.to_rows(crust(data[options["sediments"]]).sediment_thickness, len(mantle["bedrock"]))
    )
    return exact.Model(
        data["gravity"]["disturbing"],
        fixed,
        sediments,
        mantle["cooling"],
        mantle["lithosphere"],
        mantle["continent"],
        cover - mantle["bedrock"] + options["min_crust_km"] * KM,
        options["low_degrees"],
        options["low_degree_limit"],
        options["filter_kind"],
    )


def exact_scalars(data: Any, settings: Settings) -> dict[str, float]:
    """The configured scalars, with the run's fitted value for each that says ``fit``."""
    values = {name: settings["exact"][name] for name in exact.SCALARS}
    if "fit" in values.values():
        fitted = dict(zip(data["scalars"]["name"], data["scalars"]["value"], strict=True))
        values = {name: float(fitted[name]) if value == "fit" else value for name, value in values.items()}
    return values
