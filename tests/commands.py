"""Start the workflow as a user does. A test that calls one of these is a slow test."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from maintenance.in_process import configure

ROOT = Path(__file__).parents[1]


def command(*arguments):
    """Return the command line of `isostasy` with some arguments."""
    return [sys.executable, "-m", "isostasy", *map(str, arguments)]


def run(folder, *arguments, config=None, check=True, env=None):
    """Call `isostasy run` in a folder, and return all that it printed.

    A `config` becomes the folder's config.yaml. The command must succeed, or else must
    fail if `check` is false.
    """
    if config is not None:
        configure(folder, config)
    done = subprocess.run(
        command("run", *arguments),
        cwd=folder,
        env=env,
        capture_output=True,
        text=True,
        timeout=1800,
    )
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == check, output[-6000:]
    return output


def checkout(folder):
    """Copy the workflow and the library for a test to edit.

    Return the environment in which the copy runs.
    """
    for name in ("src", "scripts", "rules"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, folder)
    for name in ("data", "envs", "profiles"):
        (folder / name).symlink_to(ROOT / name)
    return os.environ | {"PYTHONPATH": str(folder / "src")}
