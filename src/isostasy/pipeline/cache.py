"""Tell Snakemake which results are stale, by their receipts and never by their dates.

Snakemake notices a changed setting only where its own records describe the very files
on disk. They do not after a copy, a restored backup or a change of its backend.

So every rule has one more input, the run's marker. A job whose results are current gets
it as ``ancient``, which Snakemake ignores. Any other job gets it as a file that has
just been written, which makes Snakemake run that job. No result is ever touched.
"""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from isostasy.pipeline import receipts
from isostasy.pipeline.stages import Stages


class Cache:
    """The results of one run, whose folder is ``results``, against the plan."""

    def __init__(self, results: Path, stages: Stages, *, is_cluster_job: bool) -> None:
        self.marker = Path(".snakemake", "isostasy", f"{results.name}.stale")
        self._results = results
        self._stages = stages
        self._is_cluster_job = is_cluster_job
        self._is_renewed = False
        if not self.marker.exists():
            self.marker.parent.mkdir(parents=True, exist_ok=True)
            self.marker.touch()

    def is_current(self, rule: str, wildcards: Any) -> bool:
        """Return whether the receipts of a job's outputs are those of the plan.

        An output that is missing, though its receipt is right, is left to Snakemake,
        which makes it again only if it is needed.
        """
        if self._is_cluster_job:
            return True  # the Snakemake that submitted this job has decided already

        if wildcards.get("variant"):
            rule = f"{rule}_variant"
        stage = self._stages[rule]
        planned = receipts.recipe(stage.params(wildcards), stage.inputs(wildcards))

        for output in receipts.bearers(stage.outputs(wildcards)):
            receipt = receipts.read(output)
            if receipt is None or receipt.recipe != planned:
                return False
            if output.exists() and not receipt.describes(output):
                return False
        return True

    def renew_marker(self) -> None:
        """Make the marker newer than every result, once for each plan."""
        if self._is_renewed:
            return
        self._is_renewed = True

        latest = max(_dates(self._results), default=0)

        # Snakemake passes over a newer input whose content is the same.
        self.marker.write_text(uuid.uuid4().hex, encoding="utf-8")

        # Results from a machine with a fast clock may lie in the future.
        if latest > self.marker.stat().st_mtime:
            os.utime(self.marker, (latest + 1, latest + 1))

    def settle_marker(self) -> None:
        """Date the marker to now, since no output may be older than an input."""
        self.marker.touch()


def _dates(folder: Path) -> Iterator[float]:
    """Yield the time at which each file in a folder was last changed."""
    for file in folder.rglob("*"):
        with contextlib.suppress(FileNotFoundError):  # a running job has removed it
            yield file.lstat().st_mtime
