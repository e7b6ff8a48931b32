"""Check that no change of a setting or of an input file can leave a stale result.

    python -m maintenance.check_staleness [--body earth|moon] [--seed N] [--sample N]

A small study is run once. Each setting and each file is then changed in turn, and Snakemake is asked which results
it would keep. Those are made from scratch in another folder with the change, and must come out the same.

Changes after which Snakemake keeps the very same results share one such fresh run, with all of them applied.
"""

import argparse
import contextlib
import io
import os
import random
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from snakemake_interface_common.exceptions import WorkflowError

from isostasy.pipeline import logs
from maintenance import compare_results, staleness_study
from maintenance.in_process import dry_run, errors, make
from maintenance.staleness_study import Change

_TOLERANCE = 1e-8  # the tenth digit of airy/admittance.csv, which pyshtools computes, varies between runs
# The rule of this folder only empties it, and the sweeps fill it. So it is no result.
_SWEEP_CACHE = "results/default/sweeps/members"


@contextlib.contextmanager
def _quietly(folder: Path) -> Iterator[None]:
    """Hide what Snakemake says of a folder, and give the jobs' errors if it fails."""
    hidden = io.StringIO()
    try:
        with contextlib.redirect_stdout(hidden), contextlib.redirect_stderr(hidden):
            yield
    except WorkflowError as error:
        raise RuntimeError(f"The run in {folder} failed:\n{errors(folder)}") from error


def kept(folder: Path, targets: Sequence[str]) -> frozenset[str]:
    """The results that the targets need, and that Snakemake would not make again."""
    with _quietly(folder):
        needed = dry_run(folder, *targets, forceall=True).outputs
        due = dry_run(folder, *targets).outputs
    return frozenset(needed - due - {_SWEEP_CACHE})


def differing(results: Collection[str], old: Path, new: Path) -> list[str]:
    """The files among some results, or inside them, that two folders disagree about."""
    files = {
        file.relative_to(root)
        for root in (old, new)
        for result in results
        for file in [root / result, *(root / result).glob("[!.]*")]
        if file.is_file()
    }
    return sorted(str(file) for file in files if not _same(old / file, new / file))


def _same(old: Path, new: Path) -> bool:
    if not (old.exists() and new.exists()):
        return False
    if old.read_bytes() == new.read_bytes():
        return True
    if old.name != "admittance.csv":
        return False
    found = compare_results.read(new)
    columns = compare_results.read(old).items()
    return all(
        compare_results.difference(values, found.get(name)) < _TOLERANCE
        for name, values in columns
    )


class Check:
    """The first run of a body's study, in a ``scratch`` folder, and the checks against it."""

    def __init__(self, scratch: Path, body: str, targets: Sequence[str] = ()) -> None:
        self._scratch, self._body, self._targets = scratch, body, targets
        self._first = self._lay_out("first", [])
        with _quietly(self._first):
            make(self._first, *targets)
        self.results = kept(self._first, targets)

    def _lay_out(self, name: str, changes: list[Change]) -> Path:
        staleness_study.write(
            self._scratch / name, self._body, changes, self._scratch / "files"
        )
        return self._scratch / name

    def kept_after(self, change: Change) -> frozenset[str]:
        """The results of the first run that Snakemake would keep after a change."""
        return kept(self._lay_out("first", [change]), self._targets)

    def changed_by(self, changes: list[Change], results: Collection[str]) -> list[str]:
        """Which of some results differ when they are made from scratch with the changes."""
        if not results:
            return []
        fresh = self._lay_out("fresh", changes)
        with _quietly(fresh):
            make(fresh, *results)
        found = differing(results, self._first, fresh)
        shutil.rmtree(fresh)
        return found

    def stale(self, changes: list[Change]) -> dict[str, list[str]]:
        """The stale results that each group of changes leaves, if it leaves any."""
        groups: dict[frozenset[str], list[Change]] = defaultdict(list)
        for change in changes:
            groups[self.kept_after(change)].append(change)
        found = {}
        for results, group in groups.items():
            names = ", ".join(change.name for change in group)
            if stale := self.changed_by(group, results):
                found[names] = stale
            print(
                f"{len(results):3} of {len(self.results)} kept, {len(stale)} stale: {names}",
                flush=True,
            )
        return found


def main() -> None:
    """Run the check, and fail if anything is stale."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--body", choices=staleness_study.STUDIES, help="default: both")
    parser.add_argument(
        "--seed", type=int, default=0, help="for the new values and for the sample"
    )
    parser.add_argument(
        "--sample", type=int, help="check only this many changes of each body"
    )
    options = parser.parse_args()
    # The study's made-up inputs draw warnings, which should stay in the jobs' logs.
    os.environ[logs.CONSOLE_VARIABLE] = "1"

    found: dict[str, list[str]] = {}
    for body in [options.body] if options.body else staleness_study.STUDIES:
        changes = staleness_study.changes(body, options.seed)
        if options.sample:
            changes = random.Random(options.seed).sample(
                changes, min(options.sample, len(changes))
            )
        print(f"{body}: {len(changes)} changes", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            found |= Check(Path(scratch), body).stale(changes)
    if found:
        sys.exit(
            "\n".join(
                f"After changing {names}, stale: {', '.join(files)}"
                for names, files in found.items()
            )
        )
    print("No change leaves a stale result")


if __name__ == "__main__":
    main()
