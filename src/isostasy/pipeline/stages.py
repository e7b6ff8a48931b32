"""What each shared artifact and each Moho model depends on: settings, and artifacts before it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from isostasy.pipeline import config


@dataclass(frozen=True)
class Stage:
    """An artifact that sweep members share unless they change one of its ``keys`` or something upstream."""

    path: str
    script: str
    keys: tuple[str, ...]
    upstream: tuple[str, ...] = ()


STAGES = {
    "gravity": Stage("coefficients/gravity.nc", "gravity", ("inputs.gravity", "degree", "gravity")),
    "crust1": Stage("inputs/crust1.nc", "crust", ("inputs.crust1",)),
    "crust2": Stage("inputs/crust2.nc", "crust", ("inputs.crust2",)),
    "relief": Stage("inputs/relief.nc", "relief", ("inputs.relief", "inputs.ice", "working_rows"), ("crust1",)),
    "powers": Stage(
        "coefficients/relief.nc", "relief_powers", ("degree", "density.crust", "density.water"), ("relief",)
    ),
    "potentials": Stage(
        "stripping/potentials.nc",
        "potentials",
        ("degree", "density.crust", "density.ice", "seawater_density", "stripping.tolerance"),
        ("relief", "crust1", "crust2"),
    ),
    "mantle": Stage(
        "stripping/mantle.nc",
        "mantle",
        ("degree", "inputs.seafloor_age", "exact.plate_thickness_km", "exact.mantle_layers"),
        ("relief",),
    ),
}

SWITCHES = ("stripping.topography", "stripping.bathymetry", "stripping.ice")
SCALARS = (
    "mean_depth_km",
    "continent_contrast",
    "ocean_contrast",
    "cooling_scale",
    "lithosphere_density",
    "low_degree_weight",
    "filter_degree",
    "sediment_scale",
)
_OPTIONS = ("sediments", "crystalline", "low_degrees", "low_degree_limit", "filter_kind", "min_crust_km")
EXACT_MODEL = (*SWITCHES, *(f"exact.{name}" for name in (*SCALARS, *_OPTIONS)))
EXACT_FIT = (*EXACT_MODEL, "exact.calibration", "exact.block_deg", "seed")

_VMM = ((*SWITCHES, "stripping.sediments", "vmm", "output_rows"), ("gravity", "potentials", "crust1", "crust2"))
MODELS = {
    "vmm": _VMM,
    "vmm_anomaly": _VMM,
    "airy": (("airy.depth_km", "density.crust", "density.mantle", "output_rows"), ("powers",)),
    "exact": (
        (*EXACT_MODEL, "exact.tolerance_m", "exact.max_iterations", "output_rows"),
        ("gravity", "potentials", "mantle", "crust1", "crust2"),
    ),
}
"""The settings and the stages that each Moho is made from."""

DERIVED_FROM = {
    "working_rows": ("degree",),
    "output_rows": ("degree", "grid_step_deg"),
    "seawater_density": ("stripping.seawater", "density.water"),
}


def with_derived(settings: Mapping[str, Any]) -> config.Settings:
    """Settings plus the values that rules depend on in place of their sources, which change more often."""
    degree, step = settings["degree"], settings["grid_step_deg"]
    constant = settings["stripping"]["seawater"] == "constant"
    return {
        **settings,
        # Powers of the relief are formed on 0.2° cells, and on finer ones from degree 361.
        "working_rows": 180 * max(5, math.ceil(2.5 * degree / 180)),
        "output_rows": round(180 / step) if step else 180 * math.ceil(degree / 180),
        "seawater_density": settings["density"]["water"] if constant else None,
    }


def influences(model: str) -> set[str]:
    """Every setting or section that can change a model's Moho."""
    keys, stages = map(list, MODELS[model])
    for name in stages:
        keys += STAGES[name].keys
        stages += STAGES[name].upstream
    return {source for key in keys for source in DERIVED_FROM.get(key, (key,))}
