"""The few things that the workflow must know of Snakemake, and that Snakemake's public interface does not tell.

This is the only module that relies on Snakemake's internals. `tests/pipeline/test_internals.py` checks each use.
"""

import base64
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_RECORDS = Path(".snakemake", "metadata")


def is_module(workflow: Any) -> bool:
    """Whether another workflow is importing this one."""
    return not workflow.modifier.is_main_snakefile()


def command_line_config(workflow: Any) -> tuple[list[Path], Mapping[str, Any]]:
    """The files given with --configfile, and the values given with --config.

    Snakemake's own ``config`` has merged them already, and would mix the options of an input with those of the
    input that it replaces.
    """
    return list(workflow.config_settings.configfiles), workflow.config_settings.config


def is_imported(workflow: Any, rule: str) -> bool:
    """Whether a rule is in use. A workflow that imports this one may leave it out."""
    return bool(workflow.modifier.avail_rulename(rule))


def is_cluster_job(workflow: Any) -> bool:
    """Whether this Snakemake process was started by another one, to run some of its jobs."""
    return not workflow.is_main_process


def output_patterns(workflow: Any) -> set[str]:
    """The outputs of every rule so far, with ``*`` for each wildcard."""
    return {
        re.sub(r"\{[^}]*\}", "*", output)
        for rule in workflow.rules
        for output in rule.output
    }


def recorded_time(output: Path) -> float | None:
    """The modification time that an output had when Snakemake recorded how it was made; None without a record."""
    name = base64.urlsafe_b64encode(output.as_posix().encode()).decode()
    # A name too long for the file system is cut into folders, each of which begins with "@".
    *folders, last = [name[start : start + 254] for start in range(0, len(name), 254)]
    try:
        record = json.loads(
            _RECORDS.joinpath(*(f"@{part}" for part in folders), last).read_text(
                encoding="utf-8"
            )
        )
    except (OSError, ValueError):
        return None
    return record.get("endtime")
