import os
import sys

import pytest

from isostasy.pipeline import workers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are used only on Linux")


def run(folder, code):
    (folder / "script.py").write_text(code)
    return workers.run(str(folder / "script.py"))


def test_scripts_share_a_worker_and_its_imports_but_no_state(tmp_path):
    record = f"print(os.getppid(), os.getpid(), hasattr(colorsys, 'mark'), file=open({str(tmp_path / 'ids')!r}, 'a'))"
    for _ in range(2):
        assert run(tmp_path, f"import colorsys, os\n{record}\ncolorsys.mark = 1") == 0
    (parent, first, _), (same_parent, second, marked) = map(str.split, (tmp_path / "ids").read_text().splitlines())
    assert (same_parent, marked) == (parent, "False")
    assert len({parent, first, second, str(os.getpid())}) == 4


@pytest.mark.parametrize(
    ("code", "status"),
    [("1 / 0", 1), ("import no_such_module", 1), ("def (", 1), ("import os\nos.kill(os.getpid(), 9)", -9)],
)
def test_a_failure_is_reported_and_the_next_script_runs(tmp_path, code, status):
    assert run(tmp_path, code) == status
    assert run(tmp_path, "") == 0


def test_a_worker_that_is_killed_fails_its_job_and_is_replaced(tmp_path):
    assert run(tmp_path, "import os\nos.kill(os.getppid(), 9)") == 1
    assert run(tmp_path, "") == 0
