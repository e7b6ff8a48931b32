"""Time us beside pyshtools and ctplanet, into results/benchmarks.csv (``make benchmark``).

Each case runs in a process of its own, on one thread. The sweep gets two cores, and the peer's time is halved
to match. ``peak_mb`` is our peak memory, taken before the peer runs. Name cases to run only those.
"""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.problems import Interfaces, OneLayer, worst_degree_error
from isostasy import EARTH
from isostasy.field import series
from isostasy.numerics import harmonics

ROOT = Path(__file__).parents[1]
Row = dict[str, Any]

ACCURACY = 1e-6
# Our RMS change and ctplanet's largest change, m, in pairs that end about equally far from convergence.
TIGHT, DEFAULTS = (0.01, 1.0), (0.1, 5.0)
CORES = 2


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The best time of several calls, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_mb(who: int = resource.RUSAGE_SELF) -> float:
    """Peak resident memory so far."""
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def forward(lmax: int) -> list[Row]:
    """Each side gets the fewest terms with which every degree is within `ACCURACY` of the converged sum."""
    problem, repeats = Interfaces(lmax), 3600 // lmax
    truth = problem.ours(1e-13)
    tolerance = next(t for t in 10.0 ** -np.arange(5, 13, 0.5) if worst_degree_error(problem.ours(t), truth) < ACCURACY)
    ours, result = timed(lambda: problem.ours(tolerance), repeats)
    count = series.expand(problem.base, np.ceil(problem.tops[0].max() / 500) * 500, lmax, tolerance, EARTH.radius).terms
    bare, _ = timed(lambda: [harmonics.project(problem.tops[k % 9], problem.mesh, lmax) for k in range(count)], repeats)
    peak = peak_mb()
    powers, level = next(
        (powers, level)
        for powers in range(count, 60)
        for level in (-35e3, -25e3)
        if worst_degree_error(problem.binomial(powers, level), truth) < ACCURACY
    )
    plain, summed = timed(lambda: problem.binomial(powers, level), repeats)
    inputs, terms = problem.pyshtools_inputs(), problem.binomial_terms(ACCURACY)
    select_ducc()
    peer, parts = timed(lambda: problem.pyshtools(inputs, terms))
    error = worst_degree_error(problem.in_pyshtools_frame(result), problem.assemble(parts))
    row = {"case": "forward", "lmax": lmax, "ours_s": ours, "relative_error": error, "peak_mb": peak}
    return [
        row
        | {"peer": "pyshtools CilmPlusRhoHDH", "peer_s": peer, "note": f"9 x {terms} of its own Fortran transforms"},
        row
        | {
            "case": "forward_binomial",
            "peer": "a plain binomial sum on ducc0",
            "peer_s": plain,
            "relative_error": worst_degree_error(result, summed),
            "note": f"{powers} transforms",
        },
        row
        | {
            "case": "forward_transforms",
            "peer": "bare ducc0 transforms",
            "peer_s": bare,
            "note": f"{count} transforms",
        },
    ]


def select_ducc() -> None:
    """Put pyshtools on its fast back end, wherever it has one."""
    import ctplanet  # noqa: F401  (imported here, so that the import is not timed)
    import pyshtools

    pyshtools.backends.select_preferred_backend("ducc", nthreads=1)


def _largest(coefficients: Any) -> float:
    return float(np.abs(harmonics.synthesise(coefficients, 2 * harmonics.max_degree(coefficients))).max())


def _tuned(problem: OneLayer, delta_max: float, converged: Any) -> tuple[int, float, Any]:
    """ctplanet with the fewest terms that bring it within twice its tolerance: their number, its time, its Moho."""
    for terms in range(3, 13):
        seconds, moho = timed(partial(problem.ctplanet, delta_max, terms))
        if _largest(moho - converged) < 2 * delta_max:
            break
    return terms, seconds, moho


def inversion(lmax: int) -> list[Row]:
    """The one-layer Moho, filtered at half the degree."""
    problem = OneLayer(lmax, lmax // 2)
    ours, result = timed(lambda: problem.ours(TIGHT[0]), 3)
    peak = peak_mb()
    select_ducc()
    converged = problem.ours(1e-4)
    terms, peer, theirs = _tuned(problem, TIGHT[1], converged)
    distances = (_largest(moho - converged) for moho in (result, theirs))
    note = "{} terms; largest distance from convergence: ours {:.2f} m, peer {:.2f} m".format(terms, *distances)
    error = np.linalg.norm(result - theirs) / np.linalg.norm(harmonics.band(theirs, 1))
    times = {"ours_s": ours, "peer_s": peer, "relative_error": error, "peak_mb": peak}
    return [{"case": "inversion", "lmax": lmax, "peer": "ctplanet pyMoho", **times, "note": note}]


def sweep(lmax: int) -> list[Row]:
    """examples/sweep.yaml from an empty folder, with all its upstream rules and Snakemake's start-up."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "sweeps", f"--cores={CORES}", "--quiet=all"]
        files = [f"--snakefile={ROOT / 'Snakefile'}", f"--configfile={ROOT / 'examples/sweep.yaml'}"]
        ours, _ = timed(lambda: subprocess.run([*command, *files], cwd=folder, check=True, capture_output=True))
        members = pd.read_csv(Path(folder, "results/sweep/sweeps/exact_grid.csv"))
    peak = peak_mb(resource.RUSAGE_CHILDREN)
    select_ducc()
    times, errors = [], []
    for _, member in members.sample(8, random_state=0).iterrows():
        problem = OneLayer(lmax, int(member["exact.filter_degree"]), member["exact.continent_contrast"])
        seconds, theirs = timed(partial(problem.ctplanet, DEFAULTS[1]))
        times.append(seconds)
        errors.append(np.linalg.norm(problem.ours(DEFAULTS[0]) - theirs) / np.linalg.norm(harmonics.band(theirs, 1)))
    note = f"{members['rms_km'].count()} of {len(members)} converged; peer and error from 8 one-layer members"
    figures = {
        "ours_s": ours,
        "peer_s": np.mean(times) * len(members) / CORES,
        "relative_error": max(errors),
        "peak_mb": peak,
    }
    return [{"case": "sweep", "lmax": lmax, "peer": "ctplanet pyMoho in a loop", **figures, "note": note}]


def _on_one_thread(case: Callable[[int], list[Row]], lmax: int) -> list[Row]:
    with threadpool_limits(1):
        return case(lmax)


def run_apart(cases: list[tuple[Callable[[int], list[Row]], int]]) -> pd.DataFrame:
    """The rows of each case, each from a fresh process so that its peak memory is its own."""
    rows = []
    for case, lmax in cases:
        print(f"{case.__name__} at degree {lmax}", flush=True)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            rows += pool.apply(_on_one_thread, (case, lmax))
    return pd.DataFrame(rows)


def publish(table: pd.DataFrame, name: str) -> None:
    """Print a table and write it to results/."""
    (ROOT / "results").mkdir(exist_ok=True)
    table.to_csv(ROOT / "results" / name, index=False, float_format="%.4g")
    print(table.to_string(index=False, float_format="{:.3g}".format), f"\nWritten to results/{name}")


if __name__ == "__main__":
    every = [(forward, 180), (forward, 720), (inversion, 180), (inversion, 360), (sweep, 180)]
    found = run_apart([case for case in every if case[0].__name__ in sys.argv or len(sys.argv) == 1])
    found["speedup"] = found["peer_s"] / found["ours_s"]
    publish(
        found[["case", "lmax", "peer", "ours_s", "peer_s", "relative_error", "peak_mb", "speedup", "note"]],
        "benchmarks.csv",
    )
