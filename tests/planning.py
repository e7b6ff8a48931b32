"""Ask Snakemake what it would run, without starting a process."""

import contextlib
import logging
from dataclasses import dataclass, field
from pathlib import Path

from snakemake.api import SnakemakeApi
from snakemake.settings.types import (
    ConfigSettings,
    DAGSettings,
    OutputSettings,
    ResourceSettings,
)
from snakemake_interface_logger_plugins.common import LogEvent

import isostasy


@dataclass
class DryRun:
    """The rules of the jobs that are due, and the files that they read and write."""

    rules: set[str] = field(default_factory=set)
    inputs: set[str] = field(default_factory=set)
    outputs: set[str] = field(default_factory=set)


class _Listener(logging.Handler):
    """Takes note of each job that Snakemake announces."""

    def __init__(self):
        super().__init__()
        self.jobs = DryRun()

    def emit(self, record):
        if getattr(record, "event", None) == LogEvent.JOB_INFO:
            self.jobs.rules.add(record.rule_name)
            self.jobs.inputs.update(record.input)
            self.jobs.outputs.update(record.output)


def dry_run(folder, *targets, configfiles=(), snakefile=None):
    """Plan the targets in a folder, as `isostasy run --dry-run` does.

    A `snakefile` is that of a parent workflow, which takes the place of ours.
    """
    listener = _Listener()
    with contextlib.chdir(folder), SnakemakeApi(OutputSettings(dryrun=True)) as api:
        logging.getLogger("snakemake.logging").addHandler(listener)
        workflow = api.workflow(
            ResourceSettings(cores=1),
            ConfigSettings(configfiles=[Path(file) for file in configfiles]),
            snakefile=Path(snakefile or isostasy.snakefile()),
        )
        dag = workflow.dag(DAGSettings(targets=targets))
        dag.execute_workflow(pseudo_executor="dryrun")
    return listener.jobs
