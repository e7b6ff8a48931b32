"""Run Snakemake with a progress bar and warnings in place of its job records, which stay in its log."""

import re
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from tqdm import tqdm

_PROGRESS = re.compile(r"(?:(\d+) of |total +)(\d+)(?: steps|$)")
_SHOWN = re.compile(r"Warning|Nothing to be done|Report created")
_TROUBLE = re.compile(r"\w*(Error|Exception)\b|.*: error: ")
_BAR = "{percentage:3.0f}% |{bar:30}| {n} of {total} jobs, {elapsed}{postfix}"
_COLOURS = re.compile(r"\x1b\[[\d;]*m")


def run(command: Sequence[str]) -> int:
    """The exit status of a Snakemake command. What it writes to standard output passes through."""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as process:
        signal.signal(signal.SIGTERM, lambda number, _: process.send_signal(number))
        # A terminal sends Ctrl-C to Snakemake too, and a second one would cut its clean-up short.
        signal.signal(signal.SIGINT, lambda number, _: None if sys.stderr.isatty() else process.send_signal(number))
        lines = _follow(process.stderr or ())
    if process.returncode:
        print("\n".join(failure(lines)), file=sys.stderr)
    elif any(line.startswith("Nothing to be done") for line in lines):
        print("\n".join(line for line in lines if line.startswith("Results are in")))
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


def _follow(stream: Iterable[str]) -> list[str]:
    """The lines that are no progress. Off a terminal, the bar is a line for each quarter of the jobs."""
    lines, quarter, bar = [], -1, tqdm(disable=True)
    for line in (_COLOURS.sub("", line).rstrip() for line in stream):
        if progress := _PROGRESS.match(line):
            done, total = int(progress[1] or 0), int(progress[2])
            if quarter < 0:
                bar = tqdm(
                    bar_format=_BAR,
                    total=total,
                    disable=None,
                    ncols=79,
                    nrows=2,
                    miniters=0,
                    mininterval=0,
                    leave=False,
                )
            if not sys.stderr.isatty() and quarter < 4 * done // total < 4:
                print(f"{done} of {total} jobs done", file=sys.stderr)
            quarter = 4 * done // total
            bar.update(done - bar.n)
            if done == total:
                bar.close()
        elif (download := re.match(r" *(\d+%)\|", line)) and not bar.disable:
            bar.set_postfix_str("" if download[1] == "100%" else f"download {download[1]}")
        else:
            if _SHOWN.match(line) and line not in lines:
                tqdm.write(line, sys.stderr)
            lines.append(line)
    bar.close()
    return lines


def failure(lines: list[str]) -> list[str]:
    """Where the log is, and last the cause: that of each failed job, or else what Snakemake said."""
    logs = (re.match(r" +log: (.+?) \(check log", line) for line in lines)  # a job on a cluster has only its log
    logged = (Path(log[1]).read_text(errors="replace").splitlines() for log in logs if log and Path(log[1]).is_file())
    causes = dict.fromkeys(line for part in (lines, *logged) for line in part if line.startswith("Error: "))
    start = next((i for i, line in enumerate(lines) if _TROUBLE.match(line)), max(len(lines) - 5, 0))
    said = [line for line in lines[start:] if line and not line.startswith(("Complete log", "Elapsed time"))]
    return [*dict.fromkeys(line for line in lines if line.startswith("Complete log")), *(causes or said[:40])]
