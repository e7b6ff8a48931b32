"""The scratch copy in which maintenance/mutate.py runs the tests."""

import os
import subprocess
import sys

import pytest

from maintenance import mutate


@pytest.mark.slow
def test_the_scratch_copy_holds_all_that_the_tests_import(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mutate.copy_checkout()

    folders = [f"tests/{name}" for name in mutate.PACKAGES]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--collect-only", "-q", *folders],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "src")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
