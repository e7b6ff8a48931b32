"""The console of ``isostasy run``: a progress bar, the jobs' warnings, and the cause of a failure.

It is a Snakemake logger plugin, which ``--logger isostasy`` selects. Each job's record stays in Snakemake's own log.
"""

import logging
import os
import sys
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from isostasy.pipeline import logs

_TOLD_TO_STOP = "Will exit after finishing currently running jobs"
"""What Snakemake says on SIGTERM."""


class _Progress:
    """A bar on a terminal. Elsewhere it is a line for each quarter of the jobs."""

    def __init__(self, total: int) -> None:
        self._bar = tqdm(
            bar_format=logs.PROGRESS_BAR,
            total=total,
            disable=None,
            ncols=79,
            nrows=2,
            mininterval=0,
            leave=False,
        )
        self._quarter = -1
        self.is_complete = False
        self.show(0, total)

    def show(self, done: int, total: int) -> None:
        quarter = 4 * done // total
        if logs.FROM_PYTHON_VARIABLE in os.environ or (
            not sys.stderr.isatty() and self._quarter < quarter < 4
        ):
            print(f"{done} of {total} jobs done", file=sys.stderr)
        self._quarter = quarter
        self._bar.update(done - self._bar.n)
        if done == total:
            self.is_complete = True
            self.close()

    def close(self) -> None:
        self._bar.close()


class LogHandler(LogHandlerBase):
    """Follows Snakemake's events."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = True
    needs_rulegraph = False

    def __post_init__(self) -> None:
        os.environ[logs.CONSOLE_VARIABLE] = "1"
        self._executes = False  # and does not, say, write a report
        self._progress: _Progress | None = None
        self._results = ""
        self._logs: dict[int, list[str]] = {}
        self._failed: set[int] = set()
        self._shown: set[str] = set()
        self._errors: list[str] = []
        self._remarks: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        """Take note of one event."""
        fields = vars(record)
        event = fields.get("event")
        if event == LogEvent.WORKFLOW_STARTED:
            self._executes = True
        elif event == LogEvent.RUN_INFO:
            self._progress = _Progress(fields["stats"]["total"])
        elif event == LogEvent.PROGRESS and self._progress:
            self._progress.show(fields["done"], fields["total"])
        elif event == LogEvent.JOB_INFO:
            self._logs[fields["jobid"]] = fields["log"]
        elif event == LogEvent.JOB_FINISHED:
            self._failed.discard(fields["job_id"])  # a retry has succeeded
            self._show_warnings(fields["job_id"])
        elif event == LogEvent.JOB_ERROR:
            self._failed.add(fields["jobid"])
            self._show_warnings(fields["jobid"])
        elif "results" in fields:  # the Snakefile says where they are
            self._results = record.getMessage()
        elif record.levelno >= logging.ERROR:
            self._errors.append(record.getMessage())
        elif record.getMessage().startswith("Creating conda environment"):
            print(
                "Creating the conda environment, once; this takes a minute or more",
                file=sys.stderr,
            )
        elif event is None:
            self._remarks.append(record.getMessage())

    def _show_warnings(self, job: int) -> None:
        for log in self._logs.get(job, []):
            for warning in logs.warnings(Path(log)):
                if warning not in self._shown:
                    self._shown.add(warning)
                    tqdm.write(warning, sys.stderr)

    def close(self) -> None:
        """Say how the run ended. Python's logging calls this again at exit, when nothing is left to say."""
        if self._progress:
            self._progress.close()
        for line in self._last_words():
            print(line, file=sys.stderr)
        self.__post_init__()
        super().close()

    def _last_words(self) -> list[str]:
        if self._failed:
            return self._causes_of_failure()
        if not self._executes:
            return self._remarks + self._errors
        if self._progress is None:
            return self._errors or [
                "Nothing to be done: every result is up to date.",
                self._results,
            ]
        if _TOLD_TO_STOP in "".join(self._remarks):
            return [f"Error: the run was told to stop; {logs.RESUME}"]
        return [] if self._progress.is_complete else self._errors

    def _causes_of_failure(self) -> list[str]:
        files = [
            Path(log) for job in sorted(self._failed) for log in self._logs.get(job, [])
        ]
        causes = [cause for file in files for cause in logs.causes(file)]
        lines = ["Snakemake's own log is in .snakemake/log/"]
        if logs.FROM_PYTHON_VARIABLE in os.environ:
            kinds = filter(None, map(logs.error_kind, files))
            lines += [logs.ENDED_ON + kind for kind in kinds]
        return [*lines, *(dict.fromkeys(causes) or self._errors)]
