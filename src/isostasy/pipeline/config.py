"""Config files as plain, nested dicts: finding, reading and merging them.

A config has two levels: keys such as ``degree``, and sections such as ``vmm`` with keys
of their own. An *overlay* is a config that gives only some of the settings. Nothing is
validated here, so a job can use this module without importing pydantic.
"""

import json
import math
import os
import sys
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import yaml

from isostasy.errors import InputError
from isostasy.files import datasets
from isostasy.files.home import workflow_folder as workflow_folder

Plain = dict[str, Any]
"""Settings that consist only of what JSON can hold."""

_Entry = TypeVar("_Entry")

CRUSTAL_LAYERS = {"ice": ("crust1",), "sediments": ("crust1", "crust2")}
"""The inputs that may name a crustal model in place of a file."""

# A few lines of nested YAML aliases can expand to more values than memory holds.
_MAX_VALUES = 2_000_000

# PyYAML's loader in C is several times as fast, but not every build has it.
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def snakefile() -> str:
    """Return the path of the Snakefile, for a ``module`` of another workflow.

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
    """Return the config.yaml of the working folder in a list, or an empty list."""
    path = Path("config.yaml")
    return [path] if path.is_file() else []


def located(path: str | os.PathLike[str]) -> Path:
    """Return the path of a config or a profile.

    If the user has no such file, it may be an example or a profile that ships with the
    package.
    """
    shipped = workflow_folder() / path
    if not Path(path).exists() and shipped.exists():
        return shipped
    return Path(path)


def require_posix() -> None:
    """Refuse to run the workflow on Windows, which lacks its locks and limits."""
    if sys.platform == "win32":
        raise InputError(
            "the workflow does not run on Windows itself; run it in WSL, the Windows "
            "Subsystem for Linux"
        )


def read(path: str | Path) -> Plain:
    """Read one YAML file of settings, or raise an InputError that names it.

    The file may have a byte-order mark and any line ends, but no key twice.
    """
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
        content = yaml.load(text, _StrictLoader)
    except UnicodeError:
        raise InputError(f"{path}: is not UTF-8 text; save it as UTF-8") from None
    except (OSError, ValueError, RecursionError, yaml.YAMLError) as error:
        # PyYAML's message takes several lines, and does not know the file's name.
        cause = str(error).replace(' in "<unicode string>",', " at")
        one_line = " ".join(cause.split())
        raise InputError(f"{path}: {one_line}") from None

    if content is None:
        return {}
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected 'key: value' lines")
    return content


class _StrictLoader(_SafeLoader):
    """A loader of YAML that refuses a repeated key, and aliases without bound."""

    def construct_document(self, node: yaml.Node) -> Any:
        """Build a document, unless it expands to too many values."""
        if _count_values(node, {}) > _MAX_VALUES:
            raise InputError(
                f"its aliases expand to more than the limit of {_MAX_VALUES:,} values"
            )
        return super().construct_document(node)

    def construct_mapping(
        self,
        node: yaml.MappingNode,
        deep: bool = False,
    ) -> dict[Any, Any]:
        """Build a dict, unless it has a key twice. PyYAML would keep the later one."""
        lines_by_key: dict[str, int] = {}
        for key_node, _ in node.value:
            key = str(key_node.value)
            line = key_node.start_mark.line + 1
            if key in lines_by_key:
                raise InputError(
                    f"line {line}: the key '{key}' was already given on line "
                    f"{lines_by_key[key]}"
                )
            lines_by_key[key] = line
        return super().construct_mapping(node, deep)


def _count_values(node: yaml.Node, counts: dict[int, float]) -> float:
    """Count the values that a YAML node expands to, without expanding it.

    ``counts`` remembers each node by its id, so an alias is followed only once.
    """
    if id(node) in counts:
        return counts[id(node)]

    children: Iterable[yaml.Node] = []
    if isinstance(node, yaml.MappingNode):
        children = chain.from_iterable(node.value)
    elif isinstance(node, yaml.SequenceNode):
        children = node.value

    # A node that holds itself meets this first count, and so is infinite.
    counts[id(node)] = math.inf
    counts[id(node)] = 1 + sum(_count_values(child, counts) for child in children)
    return counts[id(node)]


def plain_copy(settings: Mapping[str, Any]) -> Plain:
    """Copy settings from Python, with only such values as a file could hold."""
    text = json.dumps(settings, default=_plain_value)
    return dict(json.loads(text))


def _plain_value(value: Any) -> Any:
    """Convert what JSON cannot hold, such as a path or NumPy's numbers and arrays."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return datasets.as_file(value)
    return str(value)


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> Plain:
    """Return settings with an overlay applied.

    A section keeps the keys that the overlay leaves out. But each entry of a section is
    replaced whole, so that a new input does not inherit the options of the old one.
    """
    merged = dict(base)
    for key, value in overlay.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            merged[key] = {**base[key], **value}
        else:
            merged[key] = value
    return merged


def overlay(values: Mapping[str, Any]) -> Plain:
    """Nest the values whose keys are written as ``section.key`` in their sections."""
    nested: Plain = {}
    for dotted_key, value in values.items():
        section, _, key = str(dotted_key).partition(".")
        if key:
            nested = merge(nested, {section: {key: value}})
        else:
            nested = merge(nested, {section: value})
    return nested


def flat(settings: Mapping[str, Any]) -> Plain:
    """Return the values of nested settings, by ``key`` or ``section.key``.

    ``body`` is one value, even if it is a block of constants.
    """
    values: Plain = {}
    for name, value in settings.items():
        if isinstance(value, Mapping) and name != "body":
            values |= {f"{name}.{key}": entry for key, entry in value.items()}
        else:
            values[name] = value
    return values


def entries(setting: _Entry | list[_Entry] | None) -> list[_Entry]:
    """Return as a list a setting that may be null, one entry or a list of entries."""
    if setting is None:
        return []
    if isinstance(setting, list):
        return setting
    return [setting]
