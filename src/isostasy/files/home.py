"""Where the workflow's own files are."""

from functools import cache
from pathlib import Path


@cache
def workflow_folder() -> Path:
    """The folder of the Snakefile and of the bundled data: inside an installed package, or the checkout."""
    package = Path(__file__).parents[1]
    return (
        package / "workflow"
        if (package / "workflow" / "Snakefile").exists()
        else package.parents[1]
    )
