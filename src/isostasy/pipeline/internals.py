"""The few things that the workflow must know of how Snakemake was started.

Snakemake's public interface does not tell them, and no other module goes beyond it.
`tests/pipeline/test_internals.py` checks each of them.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any


def is_module(workflow: Any) -> bool:
    """Return whether another workflow is importing this one."""
    return not workflow.modifier.is_main_snakefile()


def command_line_config(workflow: Any) -> tuple[list[Path], Mapping[str, Any]]:
    """Return the files given with --configfile, and the values given with --config.

    Snakemake's own ``config`` has merged them already, and would mix the options of an
    input with those of the input that it replaces.
    """
    command_line = workflow.config_settings
    return list(command_line.configfiles), command_line.config


def is_imported(workflow: Any, rule: str) -> bool:
    """Return whether a rule is in use. A parent workflow may leave it out."""
    return bool(workflow.modifier.avail_rulename(rule))


def is_cluster_job(workflow: Any) -> bool:
    """Return whether another Snakemake started this one, to run some of its jobs."""
    return not workflow.is_main_process
