"""Load config.yaml and its overlays, and validate the result before any job starts."""

import difflib
import json
import re
import typing
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from isostasy.errors import InputError
from isostasy.files.datasets import DATASETS
from isostasy.pipeline import schema

Settings = dict[str, Any]


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside an installed package, or the checkout."""
    package = Path(__file__).parents[1]
    return package / "workflow" if (package / "workflow" / "Snakefile").exists() else package.parents[1]


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines:
                raise InputError(f"line {line}: the key '{name}' was already given on line {lines[name]}")
            lines[name] = line
        return super().construct_mapping(node, deep)


def read(path: str | Path) -> Settings:
    """One YAML file, which may have a byte-order mark and any line ends, but no key twice."""
    try:
        content = yaml.load(Path(path).read_text(encoding="utf-8-sig"), _Loader)
    except UnicodeError:
        raise InputError(f"{path}: is not UTF-8 text; save it as UTF-8") from None
    except (OSError, ValueError, yaml.YAMLError) as error:
        cause = " ".join(str(error).replace(' in "<unicode string>",', " at").split())
        raise InputError(f"{path}: {cause}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected 'key: value' lines")
    return content or {}


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> Settings:
    """Settings with an overlay applied. Sections merge; an entry of one, such as an input, is replaced whole."""
    merged = dict(base)
    for key, value in overlay.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = {**base[key], **value} if both else value
    return merged


def get(settings: Mapping[str, Any], key: str) -> Any:
    """The value of ``key`` or ``section.key``."""
    section, _, name = key.partition(".")
    return settings[section][name] if name else settings[section]


def overlay(values: Mapping[str, Any]) -> Settings:
    """``section.key`` values as nested settings."""
    nested: Settings = {}
    for key, value in values.items():
        section, _, name = key.partition(".")
        nested = merge(nested, {section: {name: value} if name else value})
    return nested


def subset(settings: Mapping[str, Any], keys: Iterable[str]) -> Settings:
    """Only the given keys, nested as in the config."""
    return overlay({key: get(settings, key) for key in keys})


def load(files: Iterable[str | Path] = (), overrides: Mapping[str, Any] | None = None) -> Settings:
    """The defaults, then each file, then ``overrides``, validated."""
    settings = read(workflow_folder() / "config.yaml")
    for file in files:
        settings = merge(settings, read(file))
    return validate(merge(settings, _nulls(overrides or {})))


def _nulls(value: Any) -> Any:
    """Snakemake's --config leaves ``null`` as text."""
    if isinstance(value, Mapping):
        return {key: _nulls(item) for key, item in value.items()}
    return None if value in ("null", "None") else value


def suggestion(word: str, known: Iterable[str]) -> str:
    """A hint to follow the report of an unknown word."""
    known = list(known)
    close = difflib.get_close_matches(word.lower(), known, 1, 0.55)
    return f"did you mean '{close[0]}'?" if close else f"expected one of {', '.join(known)}"


def _keys_at(location: tuple[Any, ...]) -> list[str]:
    """The keys that are allowed where an unknown one stands."""

    def section(annotation: Any) -> Any:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(section, typing.get_args(annotation))), None)

    model: Any = schema.Config
    for part in location:
        if part in model.model_fields:
            model = section(model.model_fields[part].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _explain(error: Any) -> str:
    location = error["loc"]
    key = ".".join(map(str, location))
    if error["type"] == "extra_forbidden":
        known = _keys_at(location[:-1])
        if len(location) == 1:
            known += [f"{name}.{inner}" for name in known for inner in _keys_at((name,)) if inner == location[0]]
        return f"{key}: unknown key; {suggestion(str(location[-1]), known)}"
    if error["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        return f"{key}: {error['input']!r} is not allowed; {suggestion(str(error['input']), choices)}"
    if error["type"] == "string_pattern_mismatch" and location[-1] != "sha256":
        return f"{key}: a name may hold only letters, digits, '_', '.' and '-', not {error['input']!r}"
    if error["type"] == "model_type":
        return f"{key}: expected a block of 'key: value' lines, not {error['input']!r}"
    return f"{key}: {error['msg'].removeprefix('Value error, ')}"


def validate(raw: Mapping[str, Any]) -> Settings:
    """Plain, complete settings, or an InputError that lists each bad key and what it allows."""
    try:
        settings = schema.Config.model_validate(raw).model_dump(mode="json", by_alias=True)
    except ValidationError as error:
        raise InputError("\n".join(map(_explain, error.errors()))) from None
    for name in ("references", "sweeps"):
        settings[name] = {key: value for key, value in (settings[name] or {}).items() if value}
    problems = [problem for key, role, source in sources(settings) if (problem := _resolve(key, role, source))]
    if problems := problems or list(_conflicts(settings)):
        raise InputError("\n".join(problems))
    return settings


def sources(settings: Mapping[str, Any]) -> Iterator[tuple[str, str, Settings]]:
    """The key, role and options of each file that the settings name."""
    for role, source in settings.get("inputs", {}).items():
        if source and (role, source["path"]) != ("ice", "crust1"):
            yield f"inputs.{role}", role, source
    for name, source in settings.get("references", {}).items():
        yield f"references.{name}", "reference", source
    for i, layer in enumerate(settings.get("exact", {}).get("mantle_layers", [])):
        yield f"exact.mantle_layers.{i}.density", "density", layer["density"]


def _resolve(key: str, role: str, source: Settings) -> str | None:
    """Complete a source in place with the options of its data set, or say what is wrong with it."""
    for option in [option for option, value in source.items() if value is None]:
        del source[option]
    names = [name for name, dataset in DATASETS.items() if dataset.role == role.replace("reference", "picks")]
    if source["path"].lower() in names:
        source["path"] = source["path"].lower()
        dataset = DATASETS[source["path"]]
        source.update(dataset.options | source | ({"sha256": dataset.sha256} if dataset.sha256 else {}))
    elif not Path(source["path"]).expanduser().exists():
        hint = f", nor a named data set; {suggestion(source['path'], names)}" if names else ""
        return f"{key}: '{source['path']}' is not a file{hint}"
    elif source["path"] in DATASETS:
        source["path"] = f"./{source['path']}"
    if role == "picks" and "datum" not in source:
        return f"{key}: say where the depths count from: {{path: {source['path']}, datum: sea_level or surface}}"
    allowed = (schema.PicksSource if "datum" in source else schema.FieldSource).model_fields
    if role == "reference" and (foreign := source.keys() - allowed.keys()):
        kind = "picks" if "datum" in source else "a grid; picks need a datum"
        return f"{key}: '{min(foreign)}' does not apply to {kind}"
    return None


@lru_cache
def _header_degree(path: str, member: str | None) -> int | None:
    from isostasy.files.readers.gravity import stated_degree

    return stated_degree(Path(path).expanduser(), member)


def _conflicts(settings: Settings) -> Iterator[str]:
    degree, density, region = settings["degree"], settings["density"], settings["region"]
    if density["mantle"] < density["crust"] + 50:
        yield (
            f"density.mantle: the mantle must be denser than density.crust: expected {density['crust'] + 50:g} to "
            f"4000 kg/m³, not {density['mantle']:g}"
        )
    for role in ("gravity", "relief"):
        source = settings["inputs"][role]
        limit = source.get("max_degree") or (DATASETS[source["path"]].degree if source["path"] in DATASETS else None)
        if role == "gravity" and limit is None:
            limit = _header_degree(source["path"], source.get("member"))
        if limit is not None and degree > limit:
            yield f"degree: expected 8 to {limit}, the degree of inputs.{role} ({source['path']}), not {degree}"
    if settings["vmm"]["min_degree"] >= degree:
        yield f"vmm.min_degree: expected 0 to {degree - 1}, below degree, not {settings['vmm']['min_degree']}"
    if region and (region[3] - region[2] < 1 or 0 < (region[1] - region[0]) % 360 < 1 or region[0] == region[1]):
        yield f"region: expected [west, east, south, north], at least 1° across, not {region}"
    for name in settings["references"].keys() & {"crust1", "crust2", "picks"}:
        yield f"references.{name}: this name is taken; choose another"
    for i, layer in enumerate(settings["exact"]["mantle_layers"]):
        if layer["bottom_km"] <= layer["top_km"]:
            yield f"exact.mantle_layers.{i}.bottom_km: expected a depth below top_km ({layer['top_km']:g} km)"


def json_schema() -> str:
    """The schema of an overlay, in which every setting is optional and an input may be a bare path."""
    document = schema.Config.model_json_schema(by_alias=True)
    for name, part in [("Config", document), *document["$defs"].items()]:
        if issubclass(getattr(schema, name), schema.Source):
            part["type"] = ["object", "string"]
        else:
            part.pop("required", None)
    return json.dumps(document, indent=1)
