"""The plugin that keeps `make test` quick, and gives the docstrings' examples a folder.

A quick test may read the small run. Any test that starts Python, or needs another run,
is marked `slow`, and fails if it is not.
"""

import gc
import subprocess
import sys

import pytest

EXAMPLES_THAT_READ_A_RUN = (
    "isostasy.api.results.",
    "isostasy.api.comparing.",
    "isostasy.api.reducing.",
)
SLOW_EXAMPLES = "isostasy.api.comparing."  # each reads every grid of the run twice
EXAMPLES_THAT_MAKE_A_RUN = (
    "isostasy.api.launch.",
    "isostasy.errors.WorkflowError",
)


def _reads_the_small_run(test):
    is_example = test.name.startswith(EXAMPLES_THAT_READ_A_RUN)
    return is_example or "small_run" in test.fixturenames


def _place_in_the_queue(test):
    """Put the long tests first, so that the last ones to finish are short.

    The first worker then makes the runs, while the others test the library and take the
    shorter of the slow tests from it.
    """
    if test.get_closest_marker("first"):
        return 0
    if _reads_the_small_run(test):
        return 1
    if "default_run" in test.fixturenames:
        return 2
    if test.get_closest_marker("slow"):
        return 3
    return 4


@pytest.hookimpl(tryfirst=True)  # before pytest selects by marker
def pytest_collection_modifyitems(items):
    for test in items:
        if test.name.startswith((*EXAMPLES_THAT_MAKE_A_RUN, SLOW_EXAMPLES)):
            test.add_marker("slow")

    items.sort(key=_place_in_the_queue)


def pytest_collection_finish():
    # The libraries stay to the end, so the search for garbage may pass over them.
    gc.freeze()


@pytest.fixture
def _folder_of_an_example(request, monkeypatch):
    if request.node.name.startswith(EXAMPLES_THAT_READ_A_RUN):
        monkeypatch.chdir(request.getfixturevalue("small_run"))
    if request.node.name.startswith(EXAMPLES_THAT_MAKE_A_RUN):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))


class _PopenWithoutPython(subprocess.Popen):
    """Other programs pass, because libraries call some, as matplotlib does for fonts."""

    def __init__(self, args, *others, **options):
        if sys.executable in str(args):
            pytest.fail("this test starts Python: mark it `slow`")
        super().__init__(args, *others, **options)


@pytest.fixture(autouse=True)
def _stay_in_the_tier(request, monkeypatch, _folder_of_an_example):
    if request.node.get_closest_marker("slow"):
        return
    if "once" in request.fixturenames:
        pytest.fail("this test needs a run besides the small one: mark it `slow`")
    monkeypatch.setattr(subprocess, "Popen", _PopenWithoutPython)
