"""A job's log: what the job writes there, and what the console reads back."""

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
"""The environment variable that tells a job that the console will show the warnings and errors in its log."""

FROM_PYTHON_VARIABLE = "ISOSTASY_FROM_PYTHON"
"""The environment variable that `isostasy.run` sets for the console.

The console then counts every job, and names the class of any job's exception. From these,
`isostasy.run` draws its own progress bar and raises an exception of the same class.
"""

BAD_CONFIG = "Error in the configuration:"
BAD_TARGET = "Error in the targets:"
"""How the report of a mistake of the user's begins, if it is found before any job."""

PROGRESS_BAR = "{percentage:3.0f}% |{bar:30}| {n} of {total} jobs, {elapsed}"

ALLOW_WRITING = "allow writing there, or set a different 'run'"
RESUME = "the same command resumes the run"

ENDED_ON = "The job ended on "
"""How the line begins that names the class of a job's exception."""

_FIRST_LINE = re.compile(r"(\S+) asks for (\S+) MB")
_LAST_LINE = re.compile(r".*: [\d.]+ s, peak memory \d+ MB")


class Stopped(BaseException):
    """The job was sent SIGTERM. As this is no `Exception`, no reader blames it on a file."""


class Log:
    """The log of the job in this process. It takes over the report of any error that ends the process."""

    def __init__(self, path: Path, rule: str, memory_mb: int | None) -> None:
        self._rule, self._started = rule, time.perf_counter()
        self._file = open(path, "w", encoding="utf-8", buffering=1)  # noqa: SIM115
        self.write(
            f"{rule} asks for {memory_mb} MB. If this log does not end with the job's time, "
            "the job was killed, most likely for lack of memory."
        )
        sys.excepthook = self._report
        signal.signal(signal.SIGTERM, _stop)
        faulthandler.enable(self._file)
        atexit.register(self._finish)

    def write(self, line: str) -> None:
        """Write to the log alone."""
        print(line, file=self._file)

    def show(self, line: str) -> None:
        """Write to the log, and see that the user is shown it."""
        self.write(line)
        if CONSOLE_VARIABLE not in os.environ:
            print(line, file=sys.stderr)

    def _report(
        self,
        kind: type[BaseException],
        error: BaseException,
        trace: TracebackType | None,
    ) -> None:
        """What users can mend gets one line, and a defect gets its traceback."""
        if isinstance(error, KeyboardInterrupt):
            cause = f"interrupted; {RESUME}"
        elif isinstance(error, Stopped):
            cause = f"a job was told to stop, by a user or at its time limit; {RESUME}"
        elif isinstance(error, MemoryError):
            cause = f"{self._rule} ran out of memory; {_MORE_MEMORY}"
        elif isinstance(error, InputError | ConvergenceError | OSError):
            cause = str(error)
        else:
            self.show("".join(traceback.format_exception(kind, error, trace)).rstrip())
            cause = f"{self._rule} failed with {error!r}; the traceback is in {self._file.name}"
        self.write(ENDED_ON + kind.__name__)
        self.show(f"Error: {cause}")

    def _finish(self) -> None:
        import resource  # here, so that Windows gets as far as the message about WSL

        bytes_per_unit = 1 if sys.platform == "darwin" else 2**10
        peak_mb = (
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 2**20
        )
        self.write(
            f"{self._rule}: {time.perf_counter() - self._started:.1f} s, peak memory {peak_mb:.0f} MB"
        )


_MORE_MEMORY = (
    "on a cluster, --retries 2 asks for twice as much each time; on one machine, use "
    "fewer --cores or a lower degree"
)


def _stop(number: int, frame: FrameType | None) -> None:
    raise Stopped


def _lines(path: Path) -> list[str]:
    return (
        path.read_text(encoding="utf-8", errors="replace").splitlines()
        if path.is_file()
        else []
    )


def warnings(path: Path) -> list[str]:
    """The warnings in a log."""
    return [line for line in _lines(path) if line.startswith("Warning")]


def error_kind(path: Path) -> str | None:
    """The class of the exception that the job of a log ended on, if any."""
    return next(
        (
            line.removeprefix(ENDED_ON)
            for line in _lines(path)
            if line.startswith(ENDED_ON)
        ),
        None,
    )


def causes(path: Path) -> list[str]:
    """Why the job of a log failed. The list is empty if the job did not start, or did not fail."""
    lines = _lines(path)
    # An error goes on in any indented lines below it, such as one to paste into the config.
    errors = re.findall(r"(?m)^Error: .*(?:\n +.*)*", "\n".join(lines))
    start = _FIRST_LINE.match(lines[0]) if lines else None
    if errors or not start or _LAST_LINE.fullmatch(lines[-1]):
        return errors
    rule, memory_mb = start.groups()
    if any(line.startswith("Fatal Python error") for line in lines):
        return [f"Error: {rule} crashed; {path} says where"]
    killed = f"{rule} was killed, most likely for lack of memory. It had asked for {memory_mb} MB"
    return [f"Error: {killed}; {_MORE_MEMORY}"]
