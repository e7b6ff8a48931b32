"""Plan and run the workflow through Snakemake's Python interface.

That saves the two seconds in which a new Snakemake starts. Each job is still a process
of its own. A test of the command line or of the console uses `commands` instead.
"""

import contextlib
import logging
import os
from dataclasses import dataclass, field
from pathlib import Path

from commands import configure
from snakemake.api import GreedySchedulerSettings, SnakemakeApi
from snakemake.settings.types import (
    ConfigSettings,
    DAGSettings,
    ExecutionSettings,
    OutputSettings,
    ResourceSettings,
    SchedulingSettings,
)
from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_logger_plugins.common import LogEvent

import isostasy
from isostasy.pipeline import logs


@dataclass
class Jobs:
    """The rules of the jobs that were due, and the files that they read and write."""

    rules: set[str] = field(default_factory=set)
    inputs: set[str] = field(default_factory=set)
    outputs: set[str] = field(default_factory=set)


class _Listener(logging.Handler):
    """Takes note of each job that Snakemake announces."""

    def __init__(self):
        super().__init__()
        self.jobs = Jobs()

    def emit(self, record):
        if getattr(record, "event", None) == LogEvent.JOB_INFO:
            self.jobs.rules.add(record.rule_name)
            self.jobs.inputs.update(record.input)
            self.jobs.outputs.update(record.output)


def make(
    folder,
    *targets,
    config=None,
    configfiles=(),
    snakefile=None,
    forceall=False,
    executor="local",
):
    """Make the targets in a folder, as `isostasy run --keep-going` does.

    A `config` becomes the folder's config.yaml. A `snakefile` is that of a parent
    workflow, which takes the place of ours.
    """
    if config is not None:
        configure(folder, config)
    listener = _Listener()
    output = OutputSettings(dryrun=executor == "dryrun")
    with contextlib.chdir(folder), SnakemakeApi(output) as api:
        logging.getLogger("snakemake.logging").addHandler(listener)
        workflow = api.workflow(
            ResourceSettings(cores=os.cpu_count()),
            ConfigSettings(configfiles=[Path(file) for file in configfiles]),
            snakefile=Path(snakefile or isostasy.snakefile()),
        )
        due = DAGSettings(targets=targets, forceall=forceall, force_incomplete=True)
        try:
            workflow.dag(due).execute_workflow(
                executor,
                execution_settings=ExecutionSettings(lock=False, keep_going=True),
                scheduling_settings=SchedulingSettings(scheduler="greedy"),
                scheduler_settings=GreedySchedulerSettings(),
            )
        finally:
            # A run holds its lock until its process ends, and this process goes on.
            for lock in Path().glob("results/*/.lock"):
                lock.unlink()
    return listener.jobs


def dry_run(folder, *targets, **options):
    """Return the jobs that `make` would run."""
    return make(folder, *targets, executor="dryrun", **options)


def failures(folder, *targets, **options):
    """Call `make`, which must fail, and return the errors that the console shows."""
    try:
        make(folder, *targets, **options)
    except WorkflowError:
        files = sorted(folder.glob("results/*/logs/**/*.log"))
        return "\n".join(cause for file in files for cause in logs.causes(file))
    raise AssertionError(f"the run in {folder} did not fail")


def warnings(folder):
    """Return the warnings that the console shows for the jobs in a folder."""
    files = sorted(folder.glob("results/*/logs/**/*.log"))
    return "\n".join(warning for file in files for warning in logs.warnings(file))
