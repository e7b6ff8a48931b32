"""A small study in which every input is a file of the user's, and a change for each of its settings and files."""

import os
import random
import shutil
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

import isostasy
from isostasy.files import store
from isostasy.pipeline import bodies, config, settings

DATA = Path(__file__).parents[1] / "data"
_LONG_AGO = 1e9  # both versions of a file have this date, so that only its content tells them apart

STUDIES: dict[str, config.Plain] = {
    "earth": {
        "degree": 20,
        "inputs": {
            "gravity": [
                "gravity.gfc",
                {"path": "survey.nc", "quantity": "anomaly", "height_km": "surface"},
            ],
            "relief": {"path": "relief.nc", "surface": "ice"},
            "ice": "ice.nc",
            "sediments": ["crust1", "basin.nc"],
            "seafloor_age": "age.nc",
            "lithosphere": "lithosphere.nc",
            "tomography": "tomography.nc",
            "elastic_thickness": "plate.nc",
            "crust1": "crust1",
            "crust2": "crust2",
            "picks": {"path": "picks.csv", "datum": "surface"},
        },
        "references": {"alaska": None, "grid": {"path": "moho.nc"}},
        "period": {
            "rummel_gravity": "rummel.gfc",
            "rummel_relief": {"path": "rummel.nc", "surface": "ice"},
            "tenzer_gravity": "tenzer.gfc",
            "tenzer_relief": {"path": "tenzer.nc", "surface": "ice"},
            "gravity_models": ["other.gfc"],
        },
        "exact": {
            "ensemble": 4,
            "mantle_layers": [{"top_km": 100, "bottom_km": 200, "density": "layer.nc"}],
        },
        "combined": {"blocks_deg": [10]},
        "sweeps": {"contrast_depth": {"grid": {"vmm.density_contrast": [400, 500]}}},
    },
    "moon": {
        "body": "moon",
        "degree": 20,
        "inputs": {
            "gravity": "moon.gfc",
            "relief": "moon.nc",
            "crust_density": "density.nc",
        },
        "planet": {"density_degrees": [10, 20], "core_radius_km": 350},
        "sweeps": {
            "anchors": {"model": "exact", "grid": {"planet.anchor_km": [38, 42]}}
        },
    },
}

_OTHER_VALUES: dict[str, Any] = {
    "body": {"radius_km": 1737.2, "gm": isostasy.MOON.gm},
    "degree": 22,
    "grid_step_deg": 2,
    "region": [-170, -130, 55, 70],
    "seed": 1,
    "references.grid": {"path": "moho.nc", "datum": "surface"},
    "gravity.radius_convention": "rescaled",
    "sediments.surface_porosity": 0.4,
    "sediments.grain_density": 2750,
    "stripping.sediments": "crust1",
    "stripping.seawater": "constant",
    "synthesis.height_km": 100,
    "airy.geometry": "ellipsoid",
    "airy.terms": 1,
    "flexure.place": [10, 20],
    "vmm.geometry": "ellipsoid",
    "vmm.density_contrast": 450,
    "vmm.normal_depth_km": 25,
    "vmm.solver": "first_order",
    "exact.geometry": "sphere",
    "exact.mean_depth_km": 22,
    "exact.continent_contrast": 400,
    "exact.ocean_contrast": 450,
    "exact.cooling_scale": 0.9,
    "exact.lithosphere_density": 10,
    "exact.filter_degree": 60,
    "exact.low_degree_weight": 0.5,
    "exact.sediment_scale": 0.8,
    "exact.tomography_density": 5,
    "exact.bounds": "wide",
    "exact.calibration": "crust2",
    "exact.block_deg": 30,
    "exact.sediments": "crust2",
    "exact.tomography_km": [100, 200],
    "exact.mantle_layers": [],
    "exact.low_degrees": "keep",
    "exact.filter_kind": "curvature",
    "planet.anchor": "stations",
    "planet.stations": {"elsewhere": [100, 20]},
    "planet.station_range_km": [10, 20],
    "planet.density_degrees": [12, 18],
    "combined.blocks_deg": [5],
    "fused.crust1": {"sigma_km": 3},
    "sweeps.contrast_depth": {"grid": {"vmm.density_contrast": [400, 550]}},
    "sweeps.anchors": {"model": "exact", "grid": {"planet.anchor_km": [38, 44]}},
}
"""For the settings that are no plain number or switch. One that is missing here stops the check."""


@dataclass(frozen=True)
class Change:
    """Another ``value`` for the setting ``name``; or else another content for the file ``name``."""

    name: str
    value: Any = None

    @property
    def is_file(self) -> bool:
        """Whether it changes a file."""
        return self.name in _FILES


def changes(body: str, seed: int) -> list[Change]:
    """One change for each setting that applies to the body, and one for each file that its study reads."""
    generator, study = random.Random(seed), STUDIES[body]
    defaults = bodies.defaults(
        config.read(config.workflow_folder() / "config.yaml"), body
    )
    found = []
    for key, value in config.flat(config.merge(defaults, study)).items():
        is_file = key.startswith(("inputs.", "period."))
        is_dropped = key in ("references", "references.alaska")
        # Another `run` is another folder, and another body than the Earth needs another config.
        if is_file or is_dropped or key == "run" or (key, body) == ("body", "earth"):
            continue
        if bodies.applies(key, earth=body == "earth"):
            found.append(
                Change(
                    key,
                    _OTHER_VALUES[key]
                    if key in _OTHER_VALUES
                    else _other(key, value, generator),
                )
            )
    named = yaml.safe_dump(study).split()
    return found + [Change(name) for name in _FILES if name in named]


def _other(key: str, value: Any, generator: random.Random) -> Any:
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + generator.randint(1, 3)
    try:
        return float(value) * generator.uniform(1.1, 1.5)
    except (TypeError, ValueError):
        raise LookupError(f"{key}: give it another value in {__file__}") from None


def write(folder: Path, body: str, applied: list[Change], library: Path) -> None:
    """Lay out the study with some changes. ``library`` keeps both versions of each file once they are made."""
    folder.mkdir(parents=True, exist_ok=True)
    values = {change.name: change.value for change in applied if not change.is_file}
    study = config.merge(STUDIES[body], config.overlay(values))
    if (
        "body" in values
    ):  # a body that is given by its constants lacks the Moon's defaults
        study = config.merge(
            config.read(Path(settings.__file__).with_name("bodies.yaml"))[body], study
        )
    (folder / "config.yaml").write_text(
        yaml.safe_dump(study, sort_keys=False), encoding="utf-8"
    )

    for name in (change.name for change in changes(body, 0) if change.is_file):
        is_changed = Change(name) in applied
        original = library / ("changed" if is_changed else "first") / name
        if not original.exists():
            original.parent.mkdir(parents=True, exist_ok=True)
            _FILES[name](original, 1.01 if is_changed else 1.0)
            for path in [original, *original.glob("*")]:
                os.utime(path, (_LONG_AGO, _LONG_AGO))
        if original.is_dir():
            shutil.copytree(original, folder / name, dirs_exist_ok=True)
        else:
            shutil.copy2(original, folder / name)


Writer = Callable[[Path, float], None]
"""Writes a file, with its values multiplied by a factor."""


def _gravity(name: str) -> Writer:
    def writer(path: Path, factor: float) -> None:
        model = isostasy.read_gravity(DATA / name, 24)
        coefficients = model.coefficients.copy()
        coefficients[:, 3:] *= factor
        store.save_icgem(
            path, coefficients, model.gm, model.radius, path.stem, model.tide_system
        )

    return writer


def _grid(make: Callable[[], xr.DataArray], units: str) -> Writer:
    def writer(path: Path, factor: float) -> None:
        (make() * factor).drop_attrs().rename("z").assign_attrs(units=units).to_netcdf(
            path
        )

    return writer


def _bundled(name: str) -> Callable[[], xr.DataArray]:
    return lambda: isostasy.read_grid(DATA / name)


def _pattern(mean: float, size: float) -> xr.DataArray:
    coefficients = np.zeros((2, 4, 4))
    coefficients[0, 0, 0], coefficients[0, 3, 2] = mean, size
    return isostasy.to_grid(coefficients, 5)


def _ice() -> xr.DataArray:
    relief = isostasy.read_grid(DATA / "ETOPO60.nc")
    return relief.clip(0).where(relief["lat"] < -65, 0) * 0.8


def _tomography() -> xr.DataArray:
    return _pattern(4.5, 0.05).expand_dims(depth=[80.0, 140.0, 200.0])


def _regional_moho() -> xr.DataArray:
    return _pattern(35, 2).sel(lon=slice(-160, -135), lat=slice(55, 70))


def _moon() -> xr.DataArray:
    from isostasy.files.readers.grids.fields import read_field

    radius, _ = read_field(DATA / "LOLA_to360.npy.xz", "shape", 180, units="m")
    return isostasy.to_grid(np.zeros((2, 2, 2))) + (radius - isostasy.MOON.radius)


def _crust(archive: str, member: str, old: str, new: str) -> Writer:
    def writer(path: Path, factor: float) -> None:
        with tarfile.open(DATA / archive) as tar:
            tar.extractall(path, filter="data")
        if factor != 1:
            (path / member).write_text((path / member).read_text().replace(old, new))

    return writer


def _picks(path: Path, factor: float) -> None:
    picks = pd.read_csv(DATA / "alaska_picks.txt", sep=" ")[["lon", "lat", "depth_km"]][
        ::4
    ]
    years = 2010 + np.arange(len(picks)) % 8
    picks.assign(depth_km=picks["depth_km"] * factor, year=years).to_csv(
        path, index=False
    )


_FILES: dict[str, Writer] = {
    "gravity.gfc": _gravity("EGM2008_to360.gfc.xz"),
    "rummel.gfc": _gravity("EGM84.gfc.xz"),
    "tenzer.gfc": _gravity("EGM2008_to360.gfc.xz"),
    "other.gfc": _gravity("EGM96_to180.gfc.xz"),
    "moon.gfc": _gravity("GRGM1200A_to310.gfc.xz"),
    "relief.nc": _grid(_bundled("ETOPO60.nc"), "m"),
    "rummel.nc": _grid(_bundled("ETOPO60.nc"), "m"),
    "tenzer.nc": _grid(_bundled("ETOPO60.nc"), "m"),
    "moon.nc": _grid(_moon, "m"),
    "ice.nc": _grid(_ice, "m"),
    "age.nc": _grid(_bundled("seafloor_age.nc"), "Myr"),
    "lithosphere.nc": _grid(_bundled("LITHO1.0_lab.nc"), "km"),
    "tomography.nc": _grid(_tomography, "km/s"),
    "layer.nc": _grid(lambda: _pattern(0, 2), "kg/m3"),
    "density.nc": _grid(lambda: _pattern(2550, 20), "kg/m3"),
    "moho.nc": _grid(_regional_moho, "km"),
    "plate.nc": _grid(_regional_moho, "km"),
    "basin.nc": _grid(lambda: _regional_moho() / 10, "km"),
    "survey.nc": _grid(_regional_moho, "mGal"),
    "crust1": _crust("crust1.0.tar.xz", "crust1.rho", "1.82", "1.85"),
    "crust2": _crust("crust2.0.tar.xz", "CNelevatio2.txt", "-2887", "-2787"),
    "picks.csv": _picks,
}
