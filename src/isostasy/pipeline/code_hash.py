"""Hashes of the workflow's code, which ignore its comments, docstrings and layout.

Snakemake does not notice an edit of a module that a script imports. So each rule has
one of these hashes among its parameters, and runs again when that hash changes.
"""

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

# Another version of one of these packages can change a result, or how it looks.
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

# An edit of this module may change any hash, so it outdates those in the cache.
_HASH_OF_THIS_MODULE = sha256(Path(__file__))

# The endings of Python modules, of files of rules, and of the Snakefile.
_CODE_SUFFIXES = (".py", ".smk", "")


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
        if presents_only(file):
            presentation.append(of_file(file))
        else:
            physics.append(of_file(file))
    return digest(physics), digest(physics + presentation)


def _source_files(workflow_folder: Path) -> list[Path]:
    """Return the files of the library and then of the workflow, in a fixed order."""
    library: list[Path] = []
    for pattern in _LIBRARY_FILES:
        library += _PACKAGE.rglob(pattern)

    # A wheel keeps the workflow inside the package.
    library = [file for file in library if _PACKAGE / "workflow" not in file.parents]

    workflow: list[Path] = []
    for pattern in _WORKFLOW_FILES:
        workflow += workflow_folder.glob(pattern)

    # Editors and file managers leave hidden files among the code.
    files = sorted(library) + sorted(workflow)
    return [file for file in files if not file.name.startswith(".")]


def of_file(file: Path) -> str:
    """Return a hash of what a source file does.

    Parsing all the code takes over a second, so the hash of each version of a file is
    kept in the user's cache folder. That folder need not exist, or be writable.
    """
    if file.suffix not in _CODE_SUFFIXES:
        return sha256(file)

    # Look for this very text in the cache. Each Python has its own syntax trees.
    text = file.read_text(encoding="utf-8")
    text_hash = digest([text, file.suffix, sys.version, _HASH_OF_THIS_MODULE])
    cache_file = user_cache_path("isostasy") / "code" / text_hash
    with contextlib.suppress(OSError):
        if cached_hash := cache_file.read_text(encoding="utf-8"):
            return cached_hash

    try:
        if file.suffix == ".py":
            code_hash = digest(_syntax_tree(text))
        else:
            code_hash = digest(_tokens(text))
    except (SyntaxError, tokenize.TokenError):
        return text_hash  # whatever imports this file will say what is wrong with it

    with contextlib.suppress(OSError):
        cache_file.parent.mkdir(parents=True, exist_ok=True)
        cache_file.write_text(code_hash, encoding="utf-8")
    return code_hash


def _syntax_tree(python: str) -> str:
    """Return the syntax tree of a module as text, without its docstrings."""
    tree = ast.parse(python)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [line for line in node.body if not _is_docstring(line)]
    return ast.dump(tree)


def _is_docstring(statement: ast.stmt) -> bool:
    """Return whether a statement is a constant that stands alone."""
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _tokens(rules: str) -> list[str]:
    """Return the words and signs of a file of rules, which Python cannot parse.

    Comments, docstrings, line breaks and trailing commas are left out.
    """
    words: list[str] = []
    previous = ""
    for token in tokenize.generate_tokens(io.StringIO(rules).readline):
        if token.type in (tokenize.COMMENT, tokenize.NL):
            continue

        # White space is known by its name, such as INDENT or NEWLINE.
        word = token.string.strip() or tokenize.tok_name[token.type]

        ends_a_list = word in (")", "]", "}", "NEWLINE")
        if ends_a_list and previous == ",":
            words.pop()

        is_docstring = word.startswith('"""') and previous == "INDENT"
        if not is_docstring and word != "NEWLINE":
            words.append(word)
        previous = word
    return words
