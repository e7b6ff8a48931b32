"""Hashes of the workflow's code, which ignore its comments, docstrings and layout."""

import ast
import contextlib
import io
import sys
import tokenize
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from isostasy.pipeline.fingerprints import digest, sha256

_PACKAGE = Path(__file__).parents[1]
_LIBRARY_FILES = ("*.py", "*.html", "*.css", "*.js")
_WORKFLOW_FILES = ("Snakefile", "rules/*.smk", "scripts/*.py", "data/published/*.csv")

PRESENTATION = (
    "isostasy/api/*",
    "isostasy/cli/*",
    "isostasy/papers/claims.py",
    "isostasy/papers/*/claims.py",
    "isostasy/papers/*/figures.py",
    "isostasy/papers/*/*.html",
    "isostasy/plots/*",
    "isostasy/reporting/*",
    "isostasy/reporting/*/*",
    "rules/figures.smk",
    "rules/report.smk",
    "rules/table_names.smk",
    "rules/tables.smk",
    "scripts/claims.py",
    "scripts/figures_*.py",
    "scripts/explorer.py",
    "scripts/report.py",
    "scripts/scorecard.py",
    "scripts/tables_*.py",
)
"""The files that only present results. A test sees that no other file imports them."""

_PHYSICS_PACKAGES = (
    "isostasy",
    "ducc0",
    "netCDF4",
    "numpy",
    "pandas",
    "pyproj",
    "pyshtools",
    "rasterio",
    "scipy",
)
_PRESENTATION_PACKAGES = ("cmcrameri", "jinja2", "matplotlib", "plotly")

_OWN_HASH = sha256(Path(__file__))


def presents_only(file: Path) -> bool:
    """Return whether a source file is one of `PRESENTATION`."""
    return any(file.match(pattern) for pattern in PRESENTATION)


def of_workflow(workflow_folder: Path) -> tuple[str, str]:
    """Return a hash of the code that computes results, and one of all the code.

    Both cover the versions of the main packages that this code calls.
    """
    physics = [version(name) for name in _PHYSICS_PACKAGES]
    presentation = [version(name) for name in _PRESENTATION_PACKAGES]
    for file in _source_files(workflow_folder):
        hashes = presentation if presents_only(file) else physics
        hashes.append(of_file(file))
    return digest(physics), digest(physics + presentation)


def _source_files(workflow_folder: Path) -> list[Path]:
    library = [file for pattern in _LIBRARY_FILES for file in _PACKAGE.rglob(pattern)]
    workflow = [
        file for pattern in _WORKFLOW_FILES for file in workflow_folder.glob(pattern)
    ]
    # A wheel keeps the workflow inside the package.
    library = [file for file in library if _PACKAGE / "workflow" not in file.parents]
    files = sorted(library) + sorted(workflow)
    return [file for file in files if not file.name.startswith(".")]


def of_file(file: Path) -> str:
    """Return a hash of what a source file does.

    Parsing all the code takes over a second, so the hash of each version of a file is
    kept in the user's cache folder.
    """
    if file.suffix not in (".py", ".smk", ""):
        return sha256(file)

    text = file.read_text(encoding="utf-8")
    name = digest([text, file.suffix, sys.version, _OWN_HASH])
    kept = user_cache_path("isostasy") / "code" / name
    with contextlib.suppress(OSError):
        if known := kept.read_text(encoding="utf-8"):
            return known

    try:
        found = digest(_syntax(text) if file.suffix == ".py" else _tokens(text))
    except (SyntaxError, tokenize.TokenError):
        return name  # whatever imports this file will say what is wrong with it

    with contextlib.suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(found, encoding="utf-8")
    return found


def _syntax(python: str) -> str:
    """Return the syntax tree of a module, without any string that stands alone."""
    tree = ast.parse(python)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [line for line in node.body if not _is_docstring(line)]
    return ast.dump(tree)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _tokens(rules: str) -> list[str]:
    """Return the words and signs of a file of rules, which Python cannot parse."""
    words: list[str] = []
    previous = ""
    for token in tokenize.generate_tokens(io.StringIO(rules).readline):
        if token.type in (tokenize.COMMENT, tokenize.NL):
            continue
        word = token.string.strip() or tokenize.tok_name[token.type]
        is_docstring = word.startswith('"""') and previous == "INDENT"
        ends_a_list = word in (")", "]", "}", "NEWLINE")
        if ends_a_list and previous == ",":
            words.pop()
        if not is_docstring and word != "NEWLINE":
            words.append(word)
        previous = word
    return words
