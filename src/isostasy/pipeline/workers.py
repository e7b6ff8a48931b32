"""Run scripts as forks of an interpreter that keeps what they import.

Most jobs take less time than importing NumPy, SciPy and pandas does. Each is still a process of its own.
"""

import ast
import atexit
import contextlib
import gc
import json
import os
import queue
import runpy
import signal
import socket
import subprocess
import sys
from pathlib import Path
from typing import IO, NoReturn

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")}
_idle: queue.LifoQueue[IO[str]] = queue.LifoQueue()


def run(script: str) -> int:
    """The exit status of a script on one thread. There are as many workers as calls at a time."""
    try:
        worker = _idle.get_nowait()
    except queue.Empty:
        ours, theirs = socket.socketpair()
        with ours, theirs:  # the worker ends when this process does, and so closes its end
            subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=theirs.fileno(), env=os.environ | _ONE_THREAD
            )
            worker = ours.makefile("rw")
    with contextlib.suppress(OSError):
        print(json.dumps(script), file=worker, flush=True)
        if status := worker.readline():
            _idle.put(worker)
            return int(status)
    return 1  # the worker was killed


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the job
    gc.disable()
    with contextlib.suppress(OSError), socket.socket(fileno=0).makefile("rw") as caller:
        for script in map(json.loads, caller):
            with contextlib.suppress(Exception):  # the job will meet it again, and report it
                body = ast.parse(Path(script).read_bytes()).body
                imports: list[ast.stmt] = [line for line in body if isinstance(line, ast.Import | ast.ImportFrom)]
                exec(compile(ast.Module(imports, []), script, "exec"), {})
            gc.freeze()  # or each job would search all those modules for garbage
            if not (job := os.fork()):
                _work(script)
            print(os.waitstatus_to_exitcode(os.waitpid(job, 0)[1]), file=caller, flush=True)


def _work(script: str) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        gc.enable()
        runpy.run_path(script, run_name="__main__")
        status = 0
    except BaseException as error:
        sys.excepthook(type(error), error, error.__traceback__)
    finally:
        atexit._run_exitfuncs()
        os._exit(status)


if __name__ == "__main__":
    _serve()
    os._exit(0)  # nothing here needs tidying, and the console waits for it
