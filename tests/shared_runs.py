"""Runs of the workflow that are made once, and shared between tests and workers."""

import fcntl
import os
import shutil

import pytest


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Give a function that fills a folder of some name, unless that has been done.

    `once(name, make)` calls `make(folder)` in the first worker that asks. Any other
    waits for it. No test may change that folder: see `copy_run`.
    """
    common = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        common = common.parent  # each worker has a folder within that of the session

    def once(name, make):
        folder = common / name
        finished = common / f"{name}.finished"
        with open(common / f"{name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                folder.mkdir()
                make(folder)
                finished.touch()
        if not finished.exists():
            pytest.fail(f"an earlier test could not make {folder}", pytrace=False)
        return folder

    return once


def copy_run(folder, destination):
    """Copy a working folder with its dates and records, so that its results stay current."""
    return shutil.copytree(folder, destination, symlinks=True, dirs_exist_ok=True)
