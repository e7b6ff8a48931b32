"""The settings of a run: validated before any job starts, with the values that follow from them."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.files.datasets import DATASETS
from isostasy.pipeline import bodies, config, fingerprints, messages, schema, sources
from isostasy.pipeline.models import MODELS, Model

_PAPERS_DEGREE = 180
_BEHIND_THE_SCORECARD = (
    *("degree", "grid_step_deg", "gravity", "density", "stripping", "airy", "vmm"),
    *(
        f"inputs.{name}"
        for name in ("gravity", "relief", "ice", "sediments", "crust1", "crust2")
    ),
)

_DERIVED_FROM = {
    "working_rows": ("degree",),
    "output_rows": ("degree", "grid_step_deg"),
    "water_density": ("density.water",),
    "seawater_density": ("density.water", "stripping.seawater"),
}
"""The keys of the config behind each derived value that a Moho model reads. A sweep may vary those keys."""


def config_keys(names: Iterable[str]) -> set[str]:
    """Return the keys of the config behind some settings, which may be derived values."""
    return {key for name in names for key in _DERIVED_FROM.get(name, [name])}


class Settings(schema.Config):
    """All settings of a run."""

    # A job that reads one of these properties reruns when its value changes, not whenever its sources do.

    @property
    def folder(self) -> Path:
        """Where the results go."""
        return Path("results", self.run)

    @property
    def body(self) -> Body:
        """The planet."""
        return bodies.constants(self.world)

    @property
    def is_earth(self) -> bool:
        """Whether the stages of the Earth run, or those of other bodies."""
        return self.world == "earth"

    @property
    def water_density(self) -> float:
        """Of what fills the hollows below the sphere: nothing, on other bodies."""
        return self.density.water if self.world == "earth" else 0.0

    @property
    def working_rows(self) -> int:
        """Powers of the relief are formed on 0.2° cells, and on finer ones from degree 361."""
        return 180 * max(5, math.ceil(2.5 * self.degree / 180))

    @property
    def output_rows(self) -> int:
        """Rows of the grids among the results."""
        return (
            round(180 / self.grid_step_deg)
            if self.grid_step_deg
            else 180 * math.ceil(self.degree / 180)
        )

    @property
    def seawater_density(self) -> float | None:
        """None where it depends on depth."""
        return self.density.water if self.stripping.seawater == "constant" else None

    @property
    def has_picks(self) -> bool:
        """Whether the config names picks, and so asks for the combined model."""
        return self.inputs.picks is not None

    @property
    def models(self) -> dict[str, Model]:
        """The run's Moho models, by name, in the order in which they are shown."""
        has = {
            None: True,
            "earth": self.is_earth,
            "another body": not self.is_earth,
            "picks": self.has_picks,
        }
        return {model.name: model for model in MODELS if has[model.needs]}

    @property
    def gravity_grids(self) -> list[schema.GravityEntry]:
        """The grids that are laid over the gravity model."""
        return self.inputs.gravity[1:] if isinstance(self.inputs.gravity, list) else []

    @property
    def named_references(self) -> list[str]:
        """All references but the CRUST models. The run's own picks are one."""
        return list(
            dict.fromkeys([*self.references, *(["picks"] if self.has_picks else [])])
        )

    @property
    def reference_names(self) -> list[str]:
        """The names of all references."""
        return ["crust1", "crust2", *self.named_references]

    @property
    def picks_names(self) -> list[str]:
        """The references that are picks rather than grids. A table of the user's that is fused is a model's nodes."""
        tables = [
            name for name, source in self.references.items() if sources.is_picks(source)
        ]
        picks = [
            name
            for name in tables
            if name not in self.fused or self.references[name].path in DATASETS
        ]
        return [*picks, "picks"] if self.has_picks else picks

    @property
    def reference_files(self) -> dict[str, str]:
        """The path of each reference among the results. Other bodies have none."""
        if not self.is_earth:
            return {}
        files = {"crust2": "inputs/crust2.nc", "crust1": "inputs/crust1.nc"}
        picks = self.picks_names
        for name in self.named_references:
            files[name] = (
                f"references/{name}.csv" if name in picks else f"references/{name}.nc"
            )
        return {name: f"{self.folder}/{file}" for name, file in files.items()}

    @property
    def has_litho1(self) -> bool:
        """Whether the mantle model draws on LITHO1.0, and so on CRUST1.0."""
        return any(
            source.path == "litho1.0"
            for source in config.entries(self.inputs.lithosphere)
        )

    @property
    def same_as_picks(self) -> list[str]:
        """The references that are the very picks that the run is conditioned on."""

        def mark(source: schema.Source) -> str:
            return sources.opened(source, "reference", self.folder).fingerprint

        own = [mark(source) for source in config.entries(self.inputs.picks)]
        return (
            [
                *(
                    name
                    for name, source in self.references.items()
                    if mark(source) in own
                ),
                "picks",
            ]
            if own
            else []
        )

    @property
    def has_default_inputs(self) -> bool:
        """Whether everything behind the scorecard is as in config.yaml."""
        return self.subset(_BEHIND_THE_SCORECARD) == load().subset(
            _BEHIND_THE_SCORECARD
        )

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but does not suit the degree."""
        if self.degree <= _PAPERS_DEGREE or not self.is_earth:
            return []
        geometries = {
            "airy": self.airy.geometry,
            "vmm": self.vmm.geometry,
            "exact": self.exact.geometry,
        }
        found = [
            f"{name}.geometry is sphere, which misplaces the masses too far for degree {self.degree}; "
            f"above degree {_PAPERS_DEGREE} set it to ellipsoid"
            for name, geometry in geometries.items()
            if geometry == "sphere"
        ]
        if self.inputs.sediments is None:
            ice = (
                ", and the ice has their 1° cells"
                if config.entries(self.inputs.ice)[-1].path == "crust1"
                else ""
            )
            found.append(
                f"the crustal models are too coarse for degree {self.degree}: sediments are stripped only to degree "
                f"180 (CRUST1.0) or 90 (CRUST2.0){ice}"
            )
        return found

    @property
    def credits(self) -> dict[str, str]:
        """Who made each file, by its key."""
        return {key: sources.credit(source) for key, _, source in sources.named(self)}

    @property
    def plain(self) -> config.Plain:
        """The whole config, as a file would give it."""
        return self.model_dump(mode="json", by_alias=True)

    @property
    def period_hashes(self) -> dict[str, str]:
        """The SHA-256 of each input of the period, which the artifacts know only by the key that it stands in for."""
        return {
            key: source.sha256
            or fingerprints.sha256(*sources.opened(source, role, self.folder).content)
            for key, role, source in sources.under(self, ["period"])
        }

    def on_inputs(
        self, gravity: schema.GravitySource, relief: schema.ReliefSource | None
    ) -> "Settings":
        """These settings for other inputs, to the papers' degree at most."""
        inputs = {
            "gravity": gravity.model_dump(),
            "relief": relief and relief.model_dump(),
            "ice": "crust1",
        }
        inputs["sediments"] = None
        try:
            return validate(
                config.merge(
                    self.plain,
                    {
                        "degree": min(self.degree, _PAPERS_DEGREE),
                        "inputs": inputs,
                        "vmm": {"min_degree": 0},
                    },
                )
            )
        except InputError as error:
            raise InputError(f"period: {error}") from None

    def value(self, key: str) -> Any:
        """``key`` or ``section.key`` as JSON would hold it."""
        section, _, name = key.partition(".")
        found = getattr(self, section)
        if name:
            found = found[name] if isinstance(found, dict) else getattr(found, name)
        return to_jsonable_python(found, by_alias=True)

    def subset(self, keys: Iterable[str]) -> config.Plain:
        """Only the given keys, nested as in the config."""
        return config.overlay({key: self.value(key) for key in sorted(keys)})


def load(
    files: Iterable[str | Path] = (), overrides: Mapping[str, Any] | None = None
) -> Settings:
    """The defaults, then each file, then ``overrides``, validated."""
    own = config.workflow_folder() / "config.yaml"
    earths = config.read(own)
    given_files = [file for file in files if Path(file).resolve() != own.resolve()]
    layers = [*map(config.read, given_files), _nulls(overrides or {})]
    overlays = [config.overlay(layer) for layer in layers]
    world = next(
        part["body"] for part in reversed([earths, *overlays]) if "body" in part
    )
    settings = validate(reduce(config.merge, overlays, bodies.defaults(earths, world)))
    # A whole copy of the defaults is a valid config for the Earth.
    usual = config.flat(earths) if settings.is_earth else {}
    given = [
        key
        for part in overlays
        for key, value in config.flat(part).items()
        if key not in usual or value != usual[key]
    ]
    if problems := list(bodies.misplaced(given, settings.body)):
        raise InputError("\n".join(problems))
    return settings


def _nulls(value: Any) -> Any:
    """Snakemake's --config leaves ``null`` as text."""
    if isinstance(value, Mapping):
        return {key: _nulls(item) for key, item in value.items()}
    return None if value in ("null", "None") else value


def from_records(records: Iterable[Mapping[str, Any]]) -> config.Plain:
    """The whole config, from what some results say that they were made with. Later ones win, over the defaults."""
    values: config.Plain = {"body": "earth"}
    for record in records:
        values = config.merge(values, record.get("settings", {}))
    world = bodies.world_of(values["body"])
    defaults = bodies.defaults(
        config.read(config.workflow_folder() / "config.yaml"), world
    )
    if "output_rows" in values and values["output_rows"] != 180 * math.ceil(
        values.get("degree", 180) / 180
    ):
        values["grid_step_deg"] = (
            180 / values["output_rows"]
        )  # jobs record the rows that follow from it
    return config.merge(
        defaults,
        {key: value for key, value in values.items() if key in defaults}
        | {"body": world},
    )


def validate_values(raw: Mapping[str, Any]) -> Settings:
    """Settings whose values are valid, whether or not the files that they name are at hand."""
    try:
        settings = Settings.model_validate(raw)
    except ValidationError as error:
        # A body is a word or a block, and only the complaint about what was given is of use.
        other = "literal" if isinstance(raw.get("body"), Mapping) else "Constants"
        errors = [
            item
            for item in error.errors()
            if item["loc"][0] != "body" or other not in str(item["loc"][1:2])
        ]
        raise InputError("\n".join(map(messages.explain, errors))) from None
    if problems := list(_value_conflicts(settings)):
        raise InputError("\n".join(problems))
    return settings


def validate(raw: Mapping[str, Any]) -> Settings:
    """Complete settings, or an InputError that lists each bad key and what it allows."""
    settings = validate_values(raw)
    if settings.period.tenzer_relief is None:
        has_his_relief = (
            config.entries(settings.inputs.relief)[0].path.lower() == "dtm2006"
        )
        settings.period.tenzer_relief = schema.ReliefSource(
            path="dtm2006" if has_his_relief else "etopo1"
        )
    problems = [
        problem
        for named in sources.named(settings)
        if (problem := sources.resolve(*named))
    ]
    problems += _gravity_conflicts(settings)
    if problems := problems or list(_file_conflicts(settings)):
        raise InputError("\n".join(problems))
    return settings


def _value_conflicts(settings: Settings) -> Iterator[str]:
    degree, density, region = settings.degree, settings.density, settings.region
    if density.mantle < density.crust + 50:
        yield (
            f"density.mantle: the mantle must be denser than density.crust: expected {density.crust + 50:g} to "
            f"4000 kg/m³, not {density.mantle:g}"
        )
    if not settings.is_earth:
        yield from _planet_conflicts(settings)
    if settings.vmm.min_degree >= degree:
        yield f"vmm.min_degree: expected 0 to {degree - 1}, below degree, not {settings.vmm.min_degree}"
    if region and (
        region[3] - region[2] < 1
        or 0 < (region[1] - region[0]) % 360 < 1
        or region[0] == region[1]
    ):
        yield f"region: expected [west, east, south, north], at least 1° across, not {list(region)}"
    if settings.exact.tomography_km[0] >= settings.exact.tomography_km[1]:
        yield "exact.tomography_km: expected [top, bottom], with the bottom below the top"
    for i, layer in enumerate(settings.exact.mantle_layers):
        if layer.bottom_km <= layer.top_km:
            yield f"exact.mantle_layers.{i}.bottom_km: expected a depth below top_km ({layer.top_km:g} km)"


def _file_conflicts(settings: Settings) -> Iterator[str]:
    degree = settings.degree
    for role in ("gravity", "relief"):
        source = config.entries(getattr(settings.inputs, role))[0]
        if (home := sources.body_of(source)) and abs(
            bodies.constants(home).gm / settings.body.gm - 1
        ) > 1e-3:
            yield f"inputs.{role}: '{source.path}' belongs to the body '{home}'; name one of {settings.body.name}"
        if role == "gravity" and settings.gravity_grids:
            continue  # the grids can go beyond the model's degree
        if degree > (limit := sources.highest_degree(source) or degree):
            yield f"degree: expected 8 to {limit}, the degree of inputs.{role} ({source.path}), not {degree}"
    for name in settings.references.keys() & {"crust1", "crust2", "picks"}:
        yield f"references.{name}: this name is taken; choose another"
    if (name := settings.exact.calibration) not in settings.reference_names:
        yield f"exact.calibration: '{name}' is not a reference; {messages.suggestion(name, settings.reference_names)}"
    grids = [
        name for name in settings.reference_names if name not in settings.picks_names
    ]
    for name in settings.fused.keys() - grids:
        yield f"fused.{name}: is not a grid among the references; {messages.suggestion(name, grids)}"


def _gravity_conflicts(settings: Settings) -> Iterator[str]:
    if not isinstance(settings.inputs.gravity, list):
        return
    model, *grids = settings.inputs.gravity
    for key in model.model_dump().keys() - schema.GravitySource.model_fields.keys():
        yield f"inputs.gravity.0.{key}: is an option of a grid, but the first entry must be a gravity model"
    for i, grid in enumerate(grids, 1):
        for key in grid.model_dump().keys() & {
            "gm",
            "radius",
            "normalisation",
            "epoch",
            "tide_system",
            "max_degree",
        }:
            yield f"inputs.gravity.{i}.{key}: does not apply to a grid"


def _planet_conflicts(settings: Settings) -> Iterator[str]:
    for key in ("vmm.density_contrast", "vmm.normal_depth_km", "exact.filter_degree"):
        if isinstance(word := settings.value(key), str):
            yield f"{key}: '{word}' does not apply to {settings.body.name}, which has no crustal model; give a number"
    planet = settings.planet
    if (planet.anchor == "stations" or planet.station_range_km) and not planet.stations:
        yield "planet.stations: is empty, but planet.anchor or planet.station_range_km needs one"
    if planet.anchor == "mean" and planet.anchor_km < 5:
        yield f"planet.anchor_km: expected a mean thickness of at least 5 km, not {planet.anchor_km:g}"
    for key in ("planet.station_range_km", "planet.density_degrees"):
        if (limits := settings.value(key)) and limits[0] >= limits[1]:
            yield f"{key}: expected [low, high], not {limits}"


def json_schema() -> str:
    """The schema of an overlay, in which every setting is optional and an input may be a bare path."""
    document = schema.Config.model_json_schema(by_alias=True)
    for name, part in [("Config", document), *document["$defs"].items()]:
        if issubclass(getattr(schema, name), schema.Source):
            part["type"] = ["object", "string"]
        else:
            part.pop("required", None)
    return json.dumps(document, indent=1)
