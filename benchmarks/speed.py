"""Time us beside pyshtools and ctplanet, into results/benchmarks.csv (``make benchmark``).

Each case runs in a process of its own, on one thread unless it measures two. The sweep gets two cores, and the peer's
time is halved to match. ``peak_mb`` is our peak memory, taken before the peer runs. Name cases to run only those.
``--long`` adds the higher degrees, tunes the peer for more members of the sweep, and repeats each timing more often.
"""

import json
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.problems import Interfaces, OneLayer, red_field, worst_degree_error
from isostasy import EARTH, Layer, invert_moho, layer_potential
from isostasy.field import series
from isostasy.moho.inversion import working_mesh
from isostasy.moho.nonlinear import Parameters
from isostasy.numerics import harmonics

ROOT = Path(__file__).parents[1]
Row = dict[str, Any]

ACCURACY = 1e-6
WITHIN_M = 2.0  # the largest distance of either side's Moho from the converged one
_TOLERANCES = (
    3,
    2,
    1,
    0.5,
    0.3,
    0.2,
    0.1,
    0.05,
    0.02,
    0.01,
)  # m RMS, the loosest first
CORES = 2
IS_LONG = "--long" in sys.argv


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time of several calls, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def in_turns(
    *works: Callable[[], Any], rounds: int = 5, repeats: int = 1
) -> list[float]:
    """The median time of each. They take turns, so that a machine whose speed drifts treats them alike."""
    return np.median(
        [[timed(work, repeats)[0] for work in works] for _ in range(rounds)], axis=0
    ).tolist()


def peak_mb() -> float:
    """Peak resident memory so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def forward(lmax: int) -> list[Row]:
    """Each side gets the fewest terms with which every degree is within `ACCURACY` of the converged sum."""
    problem, repeats = Interfaces(lmax), max(900 // lmax, 1)
    truth = problem.ours(1e-13)
    tolerance = next(
        t
        for t in 10.0 ** -np.arange(5, 13, 0.5)
        if worst_degree_error(problem.ours(t), truth) < ACCURACY
    )
    result = problem.ours(tolerance)
    count = series.expand(
        problem.base,
        np.ceil(problem.tops[0].max() / 500) * 500,
        lmax,
        tolerance,
        EARTH.radius,
    ).term_count
    peak, flattened = peak_mb(), _on_ellipsoid(problem, tolerance, repeats)
    powers, level = next(
        (powers, level)
        for powers in range(count, 60)
        for level in (-35e3, -25e3)
        if worst_degree_error(problem.binomial(powers, level), truth) < ACCURACY
    )
    ours, plain, bare = in_turns(
        lambda: problem.ours(tolerance),
        lambda: problem.binomial(powers, level),
        lambda: [
            harmonics.project(problem.tops[k % 9], problem.mesh, lmax)
            for k in range(count)
        ],
        repeats=repeats,
    )
    inputs, terms = problem.pyshtools_inputs(), problem.binomial_terms(ACCURACY)
    select_ducc()
    peer, parts = timed(lambda: problem.pyshtools(inputs, terms))
    error = worst_degree_error(
        problem.in_pyshtools_frame(result), problem.assemble(parts)
    )
    row = {
        "case": "forward",
        "lmax": lmax,
        "ours_s": ours,
        "relative_error": error,
        "peak_mb": peak,
    }
    return [
        row
        | {
            "peer": "pyshtools CilmPlusRhoHDH",
            "peer_s": peer,
            "note": f"9 x {terms} of its own Fortran transforms",
        },
        row
        | {
            "case": "forward_binomial",
            "peer": "a plain binomial sum on ducc0",
            "peer_s": plain,
            "relative_error": worst_degree_error(
                result, problem.binomial(powers, level)
            ),
            "note": f"{powers} transforms",
        },
        row
        | {
            "case": "forward_transforms",
            "peer": "bare ducc0 transforms",
            "peer_s": bare,
            "note": f"{count} transforms",
        },
        {"case": "forward_ellipsoid", "lmax": lmax, "peer": "bare ducc0 transforms"}
        | flattened,
    ]


def _on_ellipsoid(problem: Interfaces, tolerance: float, repeats: int) -> Row:
    """The same samples taken as cells on the ellipsoid, and the transforms that this costs."""
    mesh = harmonics.Mesh.cells(problem.mesh.rows)
    top = np.ceil(problem.tops[0].max() / 500) * 500
    places = series.expand_on_ellipsoid(
        problem.base, top, problem.lmax, tolerance, mesh, EARTH
    ).latitudes
    ours, bare = in_turns(
        lambda: problem.ours(tolerance, mesh, "ellipsoid"),
        lambda: [
            harmonics.project(problem.tops[0], mesh, problem.lmax, lat)
            for lat in places
        ],
        repeats=repeats,
    )
    return {"ours_s": ours, "peer_s": bare, "note": f"{len(places)} transforms"}


def select_ducc() -> None:
    """Put pyshtools on its fast back end, wherever it has one."""
    import ctplanet  # noqa: F401  (imported here, so that the import is not timed)
    import pyshtools

    pyshtools.backends.select_preferred_backend("ducc", nthreads=1)


def _largest(coefficients: Any) -> float:
    return float(
        np.abs(
            harmonics.synthesise(coefficients, 2 * harmonics.max_degree(coefficients))
        ).max()
    )


def _loosest(
    solve: Callable[[Any], Any], settings: Iterable[Any], converged: Any
) -> Any:
    """The first of the settings that brings a Moho within `WITHIN_M` of the converged one."""
    return next(
        setting
        for setting in settings
        if _largest(solve(setting) - converged) < WITHIN_M
    )


def _tuned(problem: OneLayer) -> tuple[float, Callable[[], Any], str]:
    """Our loosest tolerance; ctplanet with its fewest terms and its loosest tolerance, and what those are."""
    select_ducc()
    converged = problem.ours(1e-4)
    terms = _loosest(partial(problem.ctplanet, 0.25), range(4, 13), converged)
    change = _loosest(
        partial(problem.ctplanet, terms=terms), (4, 2, 1, 0.5, 0.25), converged
    )
    ours = _loosest(problem.ours, _TOLERANCES, converged)
    return (
        ours,
        partial(problem.ctplanet, change, terms),
        f"{terms} terms, to a change of {change} m",
    )


def _difference(ours: Any, theirs: Any) -> float:
    return float(
        np.linalg.norm(ours - theirs) / np.linalg.norm(harmonics.band(theirs, 1))
    )


def inversion(lmax: int) -> list[Row]:
    """The one-layer Moho, filtered at half the degree."""
    problem = OneLayer(lmax, lmax // 2)
    problem.ours(0.1)
    peak = peak_mb()
    tolerance, peer, note = _tuned(problem)
    converged = problem.ours(1e-4)
    terms = _loosest(partial(problem.fixed_point, 0.01), range(3, 13), converged)
    change = _loosest(partial(problem.fixed_point, terms=terms), _TOLERANCES, converged)
    works = (
        partial(problem.ours, tolerance),
        peer,
        partial(problem.fixed_point, change, terms),
    )
    ours, peer_s, plain_s = in_turns(*works, rounds=2700 // lmax if IS_LONG else 7)
    error = _difference(problem.ours(tolerance), peer())
    times = {"ours_s": ours, "peer_s": peer_s, "relative_error": error, "peak_mb": peak}
    plain = {
        "peer": "a plain fixed-point loop on ducc0",
        "peer_s": plain_s,
        "note": f"{terms} terms, to {change} m",
    }
    return [
        {
            "case": "inversion",
            "lmax": lmax,
            "peer": "ctplanet pyMoho",
            **times,
            "note": note,
        },
        {
            "case": "inversion_plain",
            "lmax": lmax,
            "ours_s": ours,
            "peak_mb": peak,
            **plain,
        },
    ]


def _swept(overlay: dict[str, Any]) -> Row:
    """examples/sweep.yaml and an overlay from an empty folder, with all upstream rules and Snakemake's start-up."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "isostasy",
            "run",
            "sweeps",
            f"--cores={CORES}",
        ]
        command += ["--configfile", "examples/sweep.yaml", "overlay.yaml"]
        Path(folder, "overlay.yaml").write_text(json.dumps(overlay))
        seconds, _ = timed(
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True)
        )
        (members,) = map(pd.read_csv, Path(folder).glob("results/sweep/sweeps/*.csv"))
    return {
        "ours_s": seconds,
        "note": f"{members['rms_km'].count()} of {len(members)} converged",
    }


def sweep(lmax: int) -> list[Row]:
    """1,000 Mohos of one contrast on the sphere, as the peer finds them; and the example, which it cannot.

    The peer is tuned anew for each of some members across the sweep. All of ours get the tightest of their tolerances.
    """
    tuned = (
        product((55, 115, 160), (500, 750))
        if IS_LONG
        else ((55, 500), (115, 750), (160, 500))
    )
    problems = [OneLayer(lmax, degree, contrast) for degree, contrast in tuned]
    tolerances, peers, _ = zip(*map(_tuned, problems), strict=True)
    times, mohos = zip(*map(timed, peers), strict=True)
    error = max(
        _difference(problem.ours(min(tolerances)), moho)
        for problem, moho in zip(problems, mohos, strict=True)
    )
    names = (
        "exact.continent_contrast",
        "exact.ocean_contrast",
        "exact.filter_degree",
        "exact.mean_depth_km",
    )
    grid = product(
        range(400, 851, 50), range(40, 176, 15), np.linspace(20, 23, 10).tolist()
    )
    members = [
        dict(zip(names, (contrast, contrast, *others), strict=True))
        for contrast, *others in grid
    ]
    alike = {
        "exact": asdict(Parameters())
        | {"geometry": "sphere", "tolerance_m": min(tolerances)},
        "sweeps": {
            "exact_grid": None,
            "alike": {"model": "exact", "reference": "crust1", "list": members},
        },
    }
    row = {
        "lmax": lmax,
        "peer": "ctplanet pyMoho in a loop",
        "peer_s": np.mean(times) * len(members) / CORES,
    }
    return [
        row | {"case": "sweep", "relative_error": error} | _swept(alike),
        row | {"case": "sweep_ellipsoid"} | _swept({"run": "sweep"}),
    ]


def threads(lmax: int) -> list[Row]:
    """Two threads against one: the forward model of nine interfaces, an inversion, and the transforms alone."""
    stack, truth = Interfaces(lmax), red_field(lmax, 1.5e3, seed=1)
    truth[0, 0, 0] = 20e3
    potential = layer_potential(
        [Layer(-truth, -20e3, 500)], lmax, tolerance=1e-6, mesh=working_mesh(lmax)
    )
    cases: dict[str, Callable[[], Any]] = {
        "forward": lambda: stack.ours(1e-7),
        "inversion": lambda: invert_moho(potential, 500, 20e3),
        "transforms": lambda: [
            harmonics.project(top, stack.mesh, lmax) for top in stack.tops
        ],
    }

    def on(count: int, work: Callable[[], Any]) -> None:
        harmonics.set_threads(count)
        work()

    rows = []
    for name, work in cases.items():
        ours, single = in_turns(
            partial(on, CORES, work), partial(on, 1, work), rounds=7 if IS_LONG else 3
        )
        figures = {"ours_s": ours, "peer_s": single, "peak_mb": peak_mb()}
        rows.append(
            {
                "case": f"threads_{name}",
                "lmax": lmax,
                "peer": "the same on one thread",
                **figures,
            }
        )
    return rows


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
    print(
        table.to_string(index=False, float_format="{:.3g}".format),
        f"\nWritten to results/{name}",
    )


if __name__ == "__main__":
    every = [(forward, 180), (inversion, 180), (sweep, 180), (threads, 720)]
    every += [(forward, 720), (inversion, 360), (threads, 1440)] if IS_LONG else []
    named = set(sys.argv[1:]) - {"--long"}
    found = run_apart(
        [case for case in every if case[0].__name__ in named or not named]
    )
    found["speedup"] = found["peer_s"] / found["ours_s"]
    publish(
        found[
            [
                "case",
                "lmax",
                "peer",
                "ours_s",
                "peer_s",
                "relative_error",
                "peak_mb",
                "speedup",
                "note",
            ]
        ],
        "benchmarks.csv",
    )
