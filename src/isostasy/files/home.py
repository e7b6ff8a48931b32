"""Where the workflow's own files are."""

from functools import cache
from pathlib import Path


@cache
def workflow_folder() -> Path:
    """Return the folder that holds the Snakefile, the rules and the bundled data."""
    package = Path(__file__).parents[1]

    # An installed package has them inside it.
    installed = package / "workflow"
    if (installed / "Snakefile").exists():
        return installed

    # A checkout has them at its root, above src/isostasy.
    return package.parents[1]
