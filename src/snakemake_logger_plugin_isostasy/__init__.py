"""The console of ``isostasy run``.

It shows a progress bar, the jobs' warnings, and the cause of a failure. It is a logger
plugin of Snakemake, which ``--logger isostasy`` selects. Each job's record stays in
Snakemake's own log.
"""

import logging
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from isostasy.pipeline import logs

# What Snakemake says on SIGTERM, and before a long wait. Neither has an event.
_TOLD_TO_STOP = "Will exit after finishing currently running jobs"
_CREATING_ENVIRONMENT = "Creating conda environment"

# The bar has a fixed size, since tqdm draws none on a terminal that reports no size.
_BAR_COLUMNS = 79
_BAR_ROWS = 2


def _is_run_from_python() -> bool:
    """Return whether `isostasy.run` reads this console."""
    return logs.FROM_PYTHON_VARIABLE in os.environ


class _Progress:
    """The count of finished jobs.

    On a terminal it is a bar. Elsewhere it is a line for each quarter of the jobs.
    """

    def __init__(self, total: int) -> None:
        """Show that none of the jobs is done yet."""
        self._bar = tqdm(
            bar_format=logs.PROGRESS_BAR,
            total=total,
            disable=None,  # where there is no terminal
            ncols=_BAR_COLUMNS,
            nrows=_BAR_ROWS,
            mininterval=0,
            leave=False,
        )
        self._quarters_done = -1
        self.is_complete = False
        self.show(0, total)

    def show(self, done: int, total: int) -> None:
        """Show how many jobs are done, and remove the bar once all are."""
        quarters_done = 4 * done // total
        begins_a_quarter = self._quarters_done < quarters_done < 4
        self._quarters_done = quarters_done
        if _is_run_from_python() or (begins_a_quarter and not sys.stderr.isatty()):
            print(f"{done} of {total} jobs done", file=sys.stderr)

        self._bar.update(done - self._bar.n)
        if done == total:
            self.is_complete = True
            self.close()

    def close(self) -> None:
        """Remove the bar from the terminal."""
        self._bar.close()


@dataclass
class _Run:
    """What Snakemake has told of one run so far.

    Attributes
    ----------
    executes
        Whether Snakemake runs the workflow, and does not, say, write a report on it.
    progress
        The count of jobs. There is none if no job is due.
    results_line
        The line in which the Snakefile says where the results are.
    logs_by_job, failed_jobs
        The log files of the jobs that have started, and the jobs that have failed.
        A job is known by Snakemake's number for it.
    shown_warnings
        The jobs' warnings that the user has seen, and need not see again.
    errors, remarks
        Snakemake's own errors, and its other messages that belong to no event.
    """

    executes: bool = False
    progress: _Progress | None = None
    results_line: str = ""
    logs_by_job: dict[int, list[Path]] = field(default_factory=dict)
    failed_jobs: set[int] = field(default_factory=set)
    shown_warnings: set[str] = field(default_factory=set)
    errors: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def show_warnings(self, job: int) -> None:
        """Print the new warnings in a job's log, above the progress bar."""
        for log in self.logs_by_job.get(job, []):
            for warning in logs.warnings(log):
                if warning not in self.shown_warnings:
                    self.shown_warnings.add(warning)
                    tqdm.write(warning, sys.stderr)

    def closing_lines(self) -> list[str]:
        """Return the lines that say how the run ended.

        There are none after a success, since the Snakefile then prints the results.
        """
        if self.failed_jobs:
            return self._failure_lines()
        if not self.executes:
            return self.remarks + self.errors

        # No job has started.
        if self.progress is None:
            if self.errors:
                return self.errors
            return [
                "Nothing to be done: every result is up to date.",
                self.results_line,
            ]

        if any(_TOLD_TO_STOP in remark for remark in self.remarks):
            return [f"Error: the run was told to stop; {logs.RESUME}"]
        if self.progress.is_complete:
            return []
        return self.errors

    def _failure_lines(self) -> list[str]:
        """Return the lines that say why some jobs failed, with each cause once."""
        failed_logs = []
        for job in sorted(self.failed_jobs):
            failed_logs += self.logs_by_job.get(job, [])

        lines = ["Snakemake's own log is in .snakemake/log/"]
        if _is_run_from_python():
            kinds = [logs.error_kind(log) for log in failed_logs]
            lines += [logs.ENDED_ON + kind for kind in kinds if kind]

        causes = []
        for log in failed_logs:
            causes += logs.causes(log)

        # If the jobs' logs do not say why, Snakemake's errors must.
        if not causes:
            return lines + self.errors
        return lines + list(dict.fromkeys(causes))


class LogHandler(LogHandlerBase):
    """The handler to which Snakemake sends its events."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = True
    needs_rulegraph = False

    def __post_init__(self) -> None:
        """Begin a run, and tell its jobs to leave the terminal to this console."""
        os.environ[logs.CONSOLE_VARIABLE] = "1"
        self._run = _Run()

    def emit(self, record: logging.LogRecord) -> None:
        """Take note of one event, and show what the user should see at once."""
        run = self._run
        fields = vars(record)
        event = fields.get("event")
        if event == LogEvent.WORKFLOW_STARTED:
            run.executes = True
        elif event == LogEvent.RUN_INFO:
            run.progress = _Progress(fields["stats"]["total"])
        elif event == LogEvent.PROGRESS and run.progress:
            run.progress.show(fields["done"], fields["total"])
        elif event == LogEvent.JOB_INFO:
            run.logs_by_job[fields["jobid"]] = [Path(log) for log in fields["log"]]
        elif event == LogEvent.JOB_FINISHED:
            run.failed_jobs.discard(fields["job_id"])  # a retry has succeeded
            run.show_warnings(fields["job_id"])
        elif event == LogEvent.JOB_ERROR:
            run.failed_jobs.add(fields["jobid"])
            run.show_warnings(fields["jobid"])
        elif "results" in fields:
            run.results_line = record.getMessage()
        elif record.levelno >= logging.ERROR:
            run.errors.append(record.getMessage())
        elif record.getMessage().startswith(_CREATING_ENVIRONMENT):
            print(
                "Creating the conda environment, once; this takes a minute or more",
                file=sys.stderr,
            )
        elif event is None:
            run.remarks.append(record.getMessage())

    def close(self) -> None:
        """Say how the run ended."""
        if self._run.progress:
            self._run.progress.close()
        for line in self._run.closing_lines():
            print(line, file=sys.stderr)

        # Python's logging calls this again at exit, when nothing is left to say.
        self._run = _Run()
        super().close()
