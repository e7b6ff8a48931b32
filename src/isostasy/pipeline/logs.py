"""A job's log: what the job writes there, and what the console reads back.

The first line of a log says how much memory the job asked for, and the last one gives
its time and peak memory. So a log without that last line is that of a job that was
killed. The lines between that are meant for the user begin with "Warning" or "Error:".
"""

import atexit
import faulthandler
import os
import re
import signal
import sys
import time
import traceback
from pathlib import Path
from types import FrameType, TracebackType

from isostasy.errors import ConvergenceError, InputError

CONSOLE_VARIABLE = "ISOSTASY_CONSOLE"
"""The environment variable that the console sets for the jobs.

It tells a job that the console will show the warnings and errors in its log.
"""

FROM_PYTHON_VARIABLE = "ISOSTASY_FROM_PYTHON"
"""The environment variable that `isostasy.run` sets for the console.

The console then counts every job, and names the class of any job's exception. From
these, `isostasy.run` draws its own progress bar and raises an exception of that class.
"""

# The headings of the user's mistakes that are found before any job starts.
BAD_CONFIG = "Error in the configuration:"
BAD_TARGET = "Error in the targets:"

PROGRESS_BAR = "{percentage:3.0f}% |{bar:30}| {n} of {total} jobs, {elapsed}"
"""The format of the progress bar, for tqdm."""

ENDED_ON = "The job ended on "
"""The start of the line that names the class of a job's exception."""

# The remedies with which several messages end.
ALLOW_WRITING = "allow writing there, or set a different 'run'"
RESUME = "the same command resumes the run"
_MORE_MEMORY = (
    "on a cluster, --retries 2 asks for twice as much each time; on one machine, use "
    "fewer --cores or a lower degree"
)

_FIRST_LINE = re.compile(r"(?P<rule>\S+) asks for (?P<memory_mb>\S+) MB")
_LAST_LINE = re.compile(r".*: [\d.]+ s, peak memory \d+ MB")

# An error goes on in any indented lines below it, such as one to paste into the config.
_ERROR = re.compile(r"^Error: .*(?:\n +.*)*", flags=re.MULTILINE)


class Stopped(BaseException):
    """The job was sent SIGTERM.

    This is no `Exception`, so a reader that is at work does not blame it on its file.
    """


class Log:
    """The log of the job in this process."""

    def __init__(self, path: Path, rule: str, memory_mb: int | None) -> None:
        """Begin the log, and take over the report of whatever ends the process."""
        self._rule = rule
        self._started = time.perf_counter()

        # Each line is written at once, since the job may be killed at any time.
        self._file = open(path, "w", encoding="utf-8", buffering=1)  # noqa: SIM115
        self.write(
            f"{rule} asks for {memory_mb} MB. If this log does not end with the job's "
            "time, the job was killed, most likely for lack of memory."
        )

        sys.excepthook = self._report_error
        signal.signal(signal.SIGTERM, _raise_stopped)
        faulthandler.enable(self._file)
        atexit.register(self._write_last_line)

    def write(self, line: str) -> None:
        """Write a line to the log alone."""
        print(line, file=self._file)

    def show(self, line: str) -> None:
        """Write a line to the log, and print it unless the console will do so."""
        self.write(line)
        if CONSOLE_VARIABLE not in os.environ:
            print(line, file=sys.stderr)

    def _report_error(
        self,
        kind: type[BaseException],
        error: BaseException,
        trace: TracebackType | None,
    ) -> None:
        """Report an uncaught exception.

        What a user can mend gets one line. A defect gets its traceback too.
        """
        if isinstance(error, KeyboardInterrupt):
            cause = f"interrupted; {RESUME}"
        elif isinstance(error, Stopped):
            cause = f"a job was told to stop, by a user or at its time limit; {RESUME}"
        elif isinstance(error, MemoryError):
            cause = f"{self._rule} ran out of memory; {_MORE_MEMORY}"
        elif isinstance(error, InputError | ConvergenceError | OSError):
            cause = str(error)
        else:
            traceback_lines = traceback.format_exception(kind, error, trace)
            self.show("".join(traceback_lines).rstrip())
            cause = (
                f"{self._rule} failed with {error!r}; "
                f"the traceback is in {self._file.name}"
            )
        self.write(ENDED_ON + kind.__name__)
        self.show(f"Error: {cause}")

    def _write_last_line(self) -> None:
        """End the log with the job's time and peak memory."""
        seconds = time.perf_counter() - self._started
        peak_mb = _peak_memory_mb()
        self.write(f"{self._rule}: {seconds:.1f} s, peak memory {peak_mb:.0f} MB")


def _raise_stopped(signal_number: int, frame: FrameType | None) -> None:
    """Turn a signal into an exception, so that the job cleans up and says why."""
    raise Stopped


def _peak_memory_mb() -> float:
    """Return the most memory that this process has held, in MB."""
    import resource  # here, so that Windows gets as far as the message about WSL

    # macOS counts in bytes, and Linux in kB.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform == "darwin":
        return peak / 2**20
    return peak / 2**10


def _read_lines(path: Path) -> list[str]:
    """Return the lines of a log. A job that has not started has none."""
    if not path.is_file():
        return []
    return path.read_text(encoding="utf-8", errors="replace").splitlines()


def warnings(path: Path) -> list[str]:
    """Return the warnings in a log."""
    return [line for line in _read_lines(path) if line.startswith("Warning")]


def error_kind(path: Path) -> str | None:
    """Return the name of the exception's class that a log's job ended on, if any."""
    for line in _read_lines(path):
        if line.startswith(ENDED_ON):
            return line.removeprefix(ENDED_ON)
    return None


def causes(path: Path) -> list[str]:
    """Return the messages that say why a log's job failed.

    There are none if the job did not start, or did not fail.
    """
    lines = _read_lines(path)
    if not lines:
        return []
    if errors := _ERROR.findall("\n".join(lines)):
        return errors

    first_line = _FIRST_LINE.match(lines[0])
    if first_line is None or _LAST_LINE.fullmatch(lines[-1]):
        return []

    # The job began, and was ended before it could say anything.
    rule = first_line["rule"]
    if any(line.startswith("Fatal Python error") for line in lines):
        return [f"Error: {rule} crashed; {path} says where"]
    return [
        f"Error: {rule} was killed, most likely for lack of memory. "
        f"It had asked for {first_line['memory_mb']} MB; {_MORE_MEMORY}"
    ]
