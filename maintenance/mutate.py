"""Check that the unit tests notice a wrong sign, factor or index in the physics.

    python maintenance/mutate.py --seed 0 --count 115 [--only NUMBER ...]

A mutant is the library with one operator or number changed. A random sample of them is
made, one at a time, in a scratch copy of the checkout. Each meets only the tests that
reach its function or constant, the quickest first, and gets one of three verdicts:

    killed     A test failed or hung.
    SURVIVED   All those tests passed.
    UNREACHED  No test reaches it.

A survivor may be harmless, such as another block size. That is for the reader to judge.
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
from typing import Any, NamedTuple

import pytest

ROOT = Path(__file__).parents[1]

# The code that is mutated. Each package's tests are in the folder of its name.
PACKAGES = (
    "numerics",
    "field",
    "compensation",
    "reduction",
    "scoring",
    "moho",
    "seismic",
)
SOURCES = [Path("src/isostasy", name) for name in ("body.py", *PACKAGES)]

# What those tests need in the scratch copy. The plugins of tests/ import
# maintenance/in_process.py, which reads the workflow's profile.
_COPIED_FOLDERS = ("src", "tests", "benchmarks", "maintenance", "profiles", "data")
_COPIED_FILES = ("pyproject.toml", "config.yaml")

OPPOSITE_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Lt: ast.Gt,
    ast.Gt: ast.Lt,
    ast.LtE: ast.GtE,
    ast.GtE: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}

# A mutant may loop for ever, so each run of pytest has a limit. That of the survey is
# for all its tests. A mutant's is for collecting them, and each test then gets a grace
# and some times what it took in the survey.
_SURVEY_LIMIT_S = 3600
_COLLECTION_LIMIT_S = 120
_GRACE_S = 30
_ALLOWED_SLOWDOWN = 5

# pytest runs in a child process, which leaves these files in the scratch copy.
_LOG_FILE = Path("log")
_SURVEY_FILE = Path("survey")


class Mutation(NamedTuple):
    """A new ``value`` for an ``attribute`` of one ``node`` of a file's syntax tree.

    Its ``owner`` is the outermost function around the node, as ``file:function``, or
    the name of the constant that it helps to define. It is empty if there is neither.
    """

    file: Path
    node: Any
    attribute: str
    value: Any
    owner: str


class Trace(NamedTuple):
    """How long a test takes, and what it reaches in the library.

    ``reached`` holds files, functions as ``file:function``, and the names that those
    functions use, among which are the constants.
    """

    seconds: float
    reached: set[str]


Survey = dict[str, Trace]
"""The trace of each test without any mutation, by pytest's id of the test."""


def mutations(node: ast.AST, file: Path, owner: str = "") -> Iterator[Mutation]:
    """Yield every mutation of a node of a file's syntax tree, and of those below it."""
    # Errors and formatted text are no physics.
    if isinstance(node, ast.Raise | ast.JoinedStr):
        return

    owner = owner or _name_defined_by(node, file)
    for attribute, value in _wrong_values(node):
        yield Mutation(file, node, attribute, value, owner)

    annotations = (getattr(node, "annotation", None), getattr(node, "returns", None))
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from mutations(child, file, owner)


def _name_defined_by(node: ast.AST, file: Path) -> str:
    """Return the function or constant that a node defines, or else an empty string."""
    if isinstance(node, ast.FunctionDef):
        return f"{file}:{node.name}"
    if isinstance(node, ast.Assign | ast.AnnAssign):
        return next(part.id for part in ast.walk(node) if isinstance(part, ast.Name))
    return ""


def _wrong_values(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """Yield each way to make one node wrong, as an attribute and its new value.

    An operator becomes its opposite, and a minus sign is dropped. A float is doubled,
    and an integer grows by one.
    """
    match node:
        case ast.BinOp() | ast.AugAssign() if type(node.op) in OPPOSITE_OPERATORS:
            yield "op", OPPOSITE_OPERATORS[type(node.op)]()
        case ast.UnaryOp(op=ast.USub()):
            yield "op", ast.UAdd()
        case ast.Compare():
            # A chain such as a < b < c gives one mutant for each of its operators.
            for index, operator in enumerate(node.ops):
                if type(operator) in OPPOSITE_OPERATORS:
                    operators = list(node.ops)
                    operators[index] = OPPOSITE_OPERATORS[type(operator)]()
                    yield "ops", operators
        case ast.Constant(value=float(number)) if number != 0:
            yield "value", 2 * number
        case ast.Constant(value=int(number)) if not isinstance(number, bool):
            yield "value", number + 1


@contextlib.contextmanager
def applied(mutation: Mutation, tree: ast.Module) -> Iterator[str]:
    """Write a mutant to its file, give a description of it, and then undo it.

    ``tree`` is the syntax tree of that file, to which the mutation's node belongs.
    """
    node = mutation.node
    original = copy.copy(node)
    setattr(node, mutation.attribute, mutation.value)
    mutation.file.write_text(ast.unparse(tree), "utf-8")

    place = f"{mutation.file}:{node.lineno}:{node.col_offset}"
    yield f"{place}  {ast.unparse(original)}  ->  {ast.unparse(node)}"

    setattr(node, mutation.attribute, getattr(original, mutation.attribute))
    mutation.file.write_text(ast.unparse(tree), "utf-8")


class Surveyor:
    """A pytest plugin that makes a `Survey`, and lists the modules of dependencies."""

    def __init__(self) -> None:
        """Start with no tests."""
        self.survey: Survey = {}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(
        self, item: pytest.Item
    ) -> Generator[None, object, object]:
        """Time a test, and note each function of the library that it calls."""
        called: set[CodeType] = set()
        start = time.perf_counter()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        result = yield
        sys.settrace(None)

        reached: set[str] = set()
        for code in called:
            if "src/isostasy" in code.co_filename:
                file = os.path.relpath(code.co_filename)
                reached.update([file, f"{file}:{code.co_name}", *code.co_names])
        self.survey[item.nodeid] = Trace(time.perf_counter() - start, reached)
        return result

    def pytest_sessionfinish(self) -> None:
        """Leave the survey and the list of modules for the parent process."""
        dependencies = [
            name
            for name, module in sys.modules.copy().items()
            if "site-packages" in repr(module)
        ]
        _SURVEY_FILE.write_bytes(pickle.dumps((self.survey, dependencies)))


class Selector:
    """A pytest plugin that runs only some tests, and ends the process if one hangs."""

    def __init__(self, seconds: dict[str, float]) -> None:
        """Take the tests to run, with the time that each took in the survey."""
        self.seconds = seconds

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Keep the chosen tests, the quickest first."""
        chosen = [item for item in items if item.nodeid in self.seconds]
        items[:] = sorted(chosen, key=lambda item: self.seconds[item.nodeid])

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        """Set the time limit of the test that starts."""
        signal.alarm(round(_GRACE_S + _ALLOWED_SLOWDOWN * self.seconds[nodeid]))


def tests_pass(paths: list[str], plugin: object, limit_s: int) -> bool:
    """Run pytest on some paths in a fork, and return whether every test passes.

    The fork imports the library afresh, but inherits all other modules.
    """
    child = os.fork()
    if child:
        _, status = os.waitpid(child, 0)
        return status == 0

    # This is the child. Whatever happens, it must never return into the parent's code.
    try:
        signal.alarm(limit_s)
        with open(_LOG_FILE, "w", buffering=1) as log:
            sys.stdout = log
            sys.stderr = log
            arguments = ["-xq", "--tb=line", "--assert=plain", *paths]
            os._exit(pytest.main(arguments, [plugin]))
    finally:
        os._exit(1)


def survey_tests() -> Survey:
    """Run the tests and the docstrings' examples without a mutation, and trace them."""
    paths = [f"tests/{name}" for name in PACKAGES]
    paths += [str(source) for source in SOURCES]
    if not tests_pass(paths, Surveyor(), _SURVEY_LIMIT_S):
        sys.exit(f"the tests fail without any mutation:\n{_LOG_FILE.read_text()}")
    survey, dependencies = pickle.loads(_SURVEY_FILE.read_bytes())

    # Import the dependencies once, here, so that no later fork has to.
    for name in dependencies:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    return survey


def reaching_tests(mutation: Mutation, survey: Survey) -> dict[str, float]:
    """Return the tests that may notice a mutation, with the time of each in s."""
    is_function = ":" in mutation.owner
    is_reached = any(mutation.owner in trace.reached for trace in survey.values())

    # Constants, and functions that run only on import, meet their file's tests too.
    names = {mutation.owner}
    if not (is_function and is_reached):
        names.add(str(mutation.file))
    return {
        test: trace.seconds for test, trace in survey.items() if names & trace.reached
    }


def verdict_of(tests: dict[str, float]) -> str:
    """Run the result of `reaching_tests` on the mutant that is in place."""
    if not tests:
        return "UNREACHED"
    files = sorted({test.split("::")[0] for test in tests})
    if tests_pass(files, Selector(tests), _COLLECTION_LIMIT_S):
        return "SURVIVED"
    return "killed"


def source_files() -> list[Path]:
    """List the files to mutate, in a fixed order, so that a seed fixes the sample."""
    files: list[Path] = []
    for source in SOURCES:
        if source.is_dir():
            files += source.rglob("*.py")
        else:
            files.append(source)
    return sorted(files)


def score(seed: int, count: int, only: list[int] | None) -> None:
    """Print the verdict on each of a sample of ``count`` mutants, and the total.

    ``only`` limits the sample to the mutants with those numbers. The code in the
    working directory is changed meanwhile, and loses its comments.
    """
    trees = {file: ast.parse(file.read_bytes()) for file in source_files()}
    candidates: list[Mutation] = []
    for file, tree in trees.items():
        candidates += mutations(tree, file)
    sample = random.Random(seed).sample(candidates, min(count, len(candidates)))
    survey = survey_tests()

    verdicts = []
    for number, mutation in enumerate(sample):
        if only and number not in only:
            continue
        start = time.perf_counter()
        with applied(mutation, trees[mutation.file]) as description:
            verdict = verdict_of(reaching_tests(mutation, survey))
        seconds = time.perf_counter() - start
        print(f"{number:3} {verdict:9} {seconds:3.0f} s  {description}", flush=True)
        verdicts.append(verdict)

    killed = verdicts.count("killed")
    print(f"killed {killed} of {len(verdicts)} mutants, drawn from {len(candidates)}")


def copy_checkout() -> None:
    """Copy what the tests need from the checkout to the working directory."""
    for name in _COPIED_FOLDERS:
        shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in _COPIED_FILES:
        shutil.copy(ROOT / name, name)


def main() -> None:
    """Score the mutants of a scratch copy of the checkout."""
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

    # Cached bytecode is known by its file's size and second, which mutants may share.
    sys.dont_write_bytecode = True

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        copy_checkout()
        sys.path.insert(0, os.path.abspath("src"))
        score(arguments.seed, arguments.count, arguments.only)


if __name__ == "__main__":
    main()
