"""Config files as plain, nested dicts: reading them, and laying one over another."""

import json
import math
import os
import sys
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import yaml

from isostasy.errors import InputError
from isostasy.files import datasets
from isostasy.files.home import workflow_folder as workflow_folder

Plain = dict[str, Any]
_Entry = TypeVar("_Entry")

CRUSTAL_LAYERS = {"ice": ("crust1",), "sediments": ("crust1", "crust2")}
"""The inputs that may name a crustal model in place of a file."""

_MAX_VALUES = 2_000_000


def snakefile() -> str:
    """The path of the workflow's Snakefile, for a ``module`` of another workflow.

    Returns
    -------
    str
        An absolute path, in the installed package or in the checkout.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.snakefile().endswith("Snakefile")
    True
    """
    return str(workflow_folder() / "Snakefile")


def local() -> list[Path]:
    """The config.yaml of the working folder, if it has one."""
    return [Path("config.yaml")] if Path("config.yaml").is_file() else []


def located(path: str | os.PathLike[str]) -> Path:
    """A file of the user's, or else the example or profile of that name that ships with the package."""
    shipped = workflow_folder() / path
    return shipped if not Path(path).exists() and shipped.exists() else Path(path)


def plain_copy(settings: Mapping[str, Any]) -> Plain:
    """Settings from Python as a file could hold them: without NumPy's numbers and arrays, or paths."""

    def converted(value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        if isinstance(value, Mapping):
            return dict(value)
        if isinstance(value, os.PathLike):
            return datasets.as_file(value)
        return str(value)

    return dict(json.loads(json.dumps(settings, default=converted)))


def require_posix() -> None:
    """Refuse to run the workflow on Windows, which lacks the locks and process limits that it uses."""
    if sys.platform == "win32":
        raise InputError(
            "the workflow does not run on Windows itself; run it in WSL, the Windows Subsystem for Linux"
        )


def _count(node: yaml.Node, sizes: dict[int, float]) -> float:
    """How many values a node expands to, without expanding it; infinitely many if it holds itself."""
    if id(node) not in sizes:
        sizes[id(node)] = math.inf
        items = node.value if isinstance(node, yaml.CollectionNode) else []
        children = (
            chain.from_iterable(items) if isinstance(node, yaml.MappingNode) else items
        )
        sizes[id(node)] = 1 + sum(_count(child, sizes) for child in children)
    return sizes[id(node)]


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_document(self, node: yaml.Node) -> Any:
        if _count(node, {}) > _MAX_VALUES:
            raise InputError(
                f"its aliases expand to more than the limit of {_MAX_VALUES:,} values"
            )
        return super().construct_document(node)

    def construct_mapping(
        self, node: yaml.MappingNode, deep: bool = False
    ) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines:
                raise InputError(
                    f"line {line}: the key '{name}' was already given on line {lines[name]}"
                )
            lines[name] = line
        return super().construct_mapping(node, deep)


def read(path: str | Path) -> Plain:
    """One YAML file, which may have a byte-order mark and any line ends, but no key twice."""
    try:
        content = yaml.load(Path(path).read_text(encoding="utf-8-sig"), _Loader)
    except UnicodeError:
        raise InputError(f"{path}: is not UTF-8 text; save it as UTF-8") from None
    except (OSError, ValueError, RecursionError, yaml.YAMLError) as error:
        cause = " ".join(str(error).replace(' in "<unicode string>",', " at").split())
        raise InputError(f"{path}: {cause}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected 'key: value' lines")
    return content or {}


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> Plain:
    """Settings with an overlay applied. Sections merge; an entry of one, such as an input, is replaced whole."""
    merged = dict(base)
    for key, value in overlay.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = {**base[key], **value} if both else value
    return merged


def overlay(values: Mapping[str, Any]) -> Plain:
    """``section.key`` values as nested settings."""
    nested: Plain = {}
    for key, value in values.items():
        section, _, name = str(key).partition(".")
        nested = merge(nested, {section: {name: value} if name else value})
    return nested


def entries(setting: _Entry | list[_Entry] | None) -> list[_Entry]:
    """The files of an input, which may be null, one file or a list."""
    if setting is None:
        return []
    return setting if isinstance(setting, list) else [setting]


def flat(settings: Mapping[str, Any]) -> Plain:
    """Nested settings as values by ``key`` or ``section.key``."""
    values: Plain = {}
    for name, value in settings.items():
        if isinstance(value, Mapping) and name != "body":
            values |= {f"{name}.{key}": item for key, item in value.items()}
        else:
            values[name] = value
    return values
