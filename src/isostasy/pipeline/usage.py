"""What a script depends on, read from its source: library files, settings and artifacts.

A job is given only the settings and artifacts that are found here. So code that reaches one in a way that this
module does not see fails at once, and never leaves a stale result.
"""

import ast
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from isostasy.pipeline import config, fingerprints, schema

PACKAGE = Path(__file__).parents[1]

_IMPORT = re.compile(r"^\s*from isostasy([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:(?: .*)?\n)+", re.MULTILINE)
_TEMPLATE = re.compile(r'"([\w/]+\.(?:html|js))"')


class Usage(NamedTuple):
    """A hash of all the code that a file runs, and the ``settings.<key>`` and ``inputs.<name>`` that it reads."""

    code: str
    settings: frozenset[str]
    inputs: frozenset[str]


@cache
def script(name: str) -> Path:
    """A rule's script."""
    return config.workflow_folder() / "scripts" / f"{name}.py"


def purpose(name: str) -> str:
    """What a script does: its docstring."""
    return script(name).read_text(encoding="utf-8").split('"""')[1]


@cache
def of(*roots: Path) -> Usage:
    """The usage of source files together with everything that they import."""
    files = library_files(*roots)
    # The science takes plain arguments, so only these can read the settings.
    readers = [file for file in files if file.parts[-2] == "scripts" or _package(file) in ("pipeline", "reporting")]
    chains = {chain for file in readers if file.suffix == ".py" for chain in _attribute_chains(file)}
    return Usage(
        fingerprints.digest(sorted(_scan(file)[0] for file in files)),
        frozenset(_key(chain[1:]) for chain in chains if chain[0] == "settings" and chain[1:]),
        frozenset(chain[1] for chain in chains if chain[0] == "inputs" and chain[1:]),
    )


def library_files(*roots: Path) -> set[Path]:
    """Source files, and all of the library's modules and templates that they use, directly or not."""
    found, waiting = set(), list(roots)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _scan(file)[1]
    return found


@cache
def imported_names(file: Path) -> dict[str, str]:
    """The full name of each thing that a file imports from the library, by the name that it has there."""
    return {
        alias or name: f"isostasy{module}.{name}"
        for module, names in _IMPORT.findall(file.read_text(encoding="utf-8"))
        for name, alias in re.findall(r"(\w+)(?: as (\w+))?", names)
    }


def _key(names: tuple[str, ...]) -> str:
    """The setting that a chain of attributes reads. What follows a key belongs to its value."""
    field = schema.Config.model_fields.get(names[0])
    is_section = field and field.annotation in schema.Section.__subclasses__()
    return ".".join(names[: 2 if is_section else 1])


def _package(file: Path) -> str | None:
    return file.relative_to(PACKAGE).parts[0] if file.is_relative_to(PACKAGE) else None


@cache
def _scan(file: Path) -> tuple[str, frozenset[Path]]:
    """The hash of a source file, and the library files that it names anywhere in its body."""
    source = file.read_text(encoding="utf-8")
    used = {PACKAGE / name for name in _TEMPLATE.findall(source)}
    for module, names in _IMPORT.findall(_FOR_TYPES_ONLY.sub("", source)):
        base = PACKAGE.joinpath(*module.split("."))
        used |= {base.with_suffix(".py"), *(base / f"{name}.py" for name in re.findall(r"\w+", names))}
    return fingerprints.digest(source), frozenset(path for path in used if path.is_file())


@cache
def _attribute_chains(file: Path) -> set[tuple[str, ...]]:
    """Each whole dotted name in a file, without a leading ``job``."""
    source = file.read_text(encoding="utf-8")
    if not re.search(r"\b(settings|inputs)\b", source):
        return set()
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
    inner = {node.value for node in nodes}
    names = (ast.unparse(node).removeprefix("job.") for node in nodes if node not in inner)
    return {tuple(name.split(".")) for name in names if re.fullmatch(r"[\w.]+", name)}
