"""Mutation testing: do the unit tests notice a wrong sign, factor or index in the physics and statistics?

python maintenance/mutate.py --seed 0 --count 115 [--only NUMBER ...]

Each mutant is made in a scratch copy, and meets only the tests that reach its function or constant, cheapest
first. A survivor may be harmless, such as another block size: that is for the reader to judge.
"""

import argparse
import ast
import contextlib
import copy
import importlib
import os
import pickle
import random
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("numerics", "field", "compensation", "scoring", "moho", "seismic")
SOURCES = [Path("src/isostasy", name) for name in ("body.py", *PACKAGES)]
PAIRS = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.Lt, ast.Gt),
    (ast.LtE, ast.GtE),
    (ast.Eq, ast.NotEq),
]
OPPOSITE: dict[type, type] = {
    old: new for pair in PAIRS for old, new in (pair, pair[::-1])
}

Survey = dict[str, tuple[float, set[str]]]
"""For each test, its seconds and what it reaches: files, ``file:function``, and the names that those use."""


def changes(
    node: ast.AST, owner: str, file: Path
) -> Iterator[tuple[Any, str, Any, str]]:
    """Each node that can be mutated, the attribute to set, its new value, and its function or constant."""
    if isinstance(node, ast.Raise | ast.JoinedStr):
        return
    if not owner and isinstance(node, ast.FunctionDef):
        owner = f"{file}:{node.name}"
    elif not owner and isinstance(node, ast.Assign | ast.AnnAssign):
        owner = next(name.id for name in ast.walk(node) if isinstance(name, ast.Name))
    if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in OPPOSITE:
        yield node, "op", OPPOSITE[type(node.op)](), owner
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node, "op", ast.UAdd(), owner
    elif isinstance(node, ast.Compare):
        for i in (i for i, op in enumerate(node.ops) if type(op) in OPPOSITE):
            yield (
                node,
                "ops",
                [*node.ops[:i], OPPOSITE[type(node.ops[i])](), *node.ops[i + 1 :]],
                owner,
            )
    elif (
        isinstance(node, ast.Constant) and isinstance(node.value, float) and node.value
    ):
        yield node, "value", 2 * node.value, owner
    elif (
        isinstance(node, ast.Constant)
        and isinstance(node.value, int)
        and not isinstance(node.value, bool)
    ):
        yield node, "value", node.value + 1, owner
    for child in ast.iter_child_nodes(node):
        if child not in (
            getattr(node, "annotation", None),
            getattr(node, "returns", None),
        ):
            yield from changes(child, owner, file)


class Surveyor:
    """A pytest plugin that makes a `Survey`, and lists the other packages' modules that the tests import."""

    def __init__(self) -> None:
        self.survey: Survey = {}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(
        self, item: pytest.Item
    ) -> Generator[None, object, object]:
        called: set[CodeType] = set()
        start = time.perf_counter()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        result = yield
        sys.settrace(None)
        own = [
            (os.path.relpath(code.co_filename), code)
            for code in called
            if "src/isostasy" in code.co_filename
        ]
        reached = {
            name
            for file, code in own
            for name in (file, f"{file}:{code.co_name}", *code.co_names)
        }
        self.survey[item.nodeid] = time.perf_counter() - start, reached
        return result

    def pytest_sessionfinish(self) -> None:
        others = [
            name
            for name, module in sys.modules.copy().items()
            if "site-packages" in repr(module)
        ]
        Path("survey").write_bytes(pickle.dumps((self.survey, others)))


class Selector:
    """A pytest plugin that runs the given tests, cheapest first, and ends the process if one hangs."""

    def __init__(self, seconds: dict[str, float]) -> None:
        self.seconds = seconds

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = sorted(
            (i for i in items if i.nodeid in self.seconds),
            key=lambda i: self.seconds[i.nodeid],
        )

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        signal.alarm(round(30 + 5 * self.seconds[nodeid]))


def passes(paths: list[str], plugin: object, timeout: int) -> bool:
    """Run pytest in a fork, which imports the library afresh but inherits all other modules."""
    if not (child := os.fork()):
        try:
            signal.alarm(timeout)
            with open("log", "w", buffering=1) as sys.stdout:
                sys.stderr = sys.stdout
                os._exit(
                    pytest.main(
                        ["-xq", "--tb=line", "--assert=plain", *paths], [plugin]
                    )
                )
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def score(seed: int, count: int, only: list[int] | None) -> None:
    """Try a sample of the mutants of the tree in the working directory, which is changed meanwhile."""
    files = sorted(
        file
        for source in SOURCES
        for file in (source.rglob("*.py") if source.is_dir() else [source])
    )
    trees = {file: ast.parse(file.read_bytes()) for file in files}
    sites = [
        (file, *change)
        for file, tree in trees.items()
        for change in changes(tree, "", file)
    ]
    sample = random.Random(seed).sample(sites, min(count, len(sites)))
    if not passes(
        [*(f"tests/{name}" for name in PACKAGES), *map(str, SOURCES)], Surveyor(), 3600
    ):
        sys.exit(f"the tests fail without any mutation:\n{Path('log').read_text()}")
    survey, others = pickle.loads(Path("survey").read_bytes())
    for name in others:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    killed = []
    for number, (file, node, attribute, value, owner) in enumerate(sample):
        if only and number not in only:
            continue
        start, original = time.perf_counter(), copy.copy(node)
        setattr(node, attribute, value)
        file.write_text(ast.unparse(trees[file]), "utf-8")
        change = f"{file}:{node.lineno}:{node.col_offset}  {ast.unparse(original)}  ->  {ast.unparse(node)}"
        setattr(node, attribute, getattr(original, attribute))
        # Constants, and functions that run only on import, also meet the tests that reach their file.
        called = ":" in owner and any(
            owner in reached for _, reached in survey.values()
        )
        keys = {owner} if called else {owner, str(file)}
        tests = {
            test: seconds
            for test, (seconds, reached) in survey.items()
            if keys & reached
        }
        paths = sorted({test.split("::")[0] for test in tests})
        killed.append(bool(tests) and not passes(paths, Selector(tests), 120))
        file.write_text(ast.unparse(trees[file]), "utf-8")
        verdict = "killed" if killed[-1] else "SURVIVED" if tests else "UNREACHED"
        print(
            f"{number:3} {verdict:9} {time.perf_counter() - start:3.0f} s  {change}",
            flush=True,
        )
    print(f"killed {sum(killed)} of {len(killed)} mutants, drawn from {len(sites)}")


def main() -> None:
    """Score a scratch copy of the checkout."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument(
        "--count", type=int, default=115, help="how many mutants to draw"
    )
    parser.add_argument(
        "--only",
        type=int,
        nargs="+",
        metavar="NUMBER",
        help="try just these of the sample",
    )
    arguments = parser.parse_args()
    sys.dont_write_bytecode = (
        True  # Python cannot tell two mutants of one size and second apart
    )
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in ("src", "tests", "benchmarks", "data"):
            shutil.copytree(
                ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__")
            )
        for name in ("pyproject.toml", "config.yaml"):
            shutil.copy(ROOT / name, name)
        sys.path.insert(0, os.path.abspath("src"))
        score(arguments.seed, arguments.count, arguments.only)


if __name__ == "__main__":
    main()
