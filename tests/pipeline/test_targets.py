"""What is said of a target that a run does not have."""

import itertools

import pytest

from isostasy.pipeline import settings, targets
from maintenance.in_process import dry_run

CONFIGS = {
    "earth": {},
    "picks": {"inputs": {"picks": "alaska"}},
    "moon": {"body": "moon"},
}


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    """Give the rules and the results of each kind of run, apart from its cache."""
    found = {}
    for kind, config in CONFIGS.items():
        jobs = dry_run(tmp_path_factory.mktemp(kind), config=config)
        rules = {rule for rule in jobs.rules if not rule.endswith("_variant")}
        cached = ("variants", "sweeps", "references", "validation")
        files = {
            file for file in jobs.outputs if not set(cached) & set(file.split("/"))
        }
        found[kind] = rules | files
    return found


@pytest.mark.parametrize(("kind", "other"), list(itertools.permutations(CONFIGS, 2)))
def test_every_target_of_another_kind_of_run_says_what_it_needs(offered, kind, other):
    chosen = settings.load(overrides=CONFIGS[kind])
    # These exist on every body, but the Moon has no sweep by default.
    lacking = (
        offered[other] - offered[kind] - {"sweep_cache", "sweep_batch", "sweep_cube"}
    )
    assert lacking or (kind, other) == ("picks", "earth")

    if kind == "moon":
        need = "needs 'body: earth'"
    elif other == "moon":
        need = "needs another body"
    else:
        need = "set inputs.picks"
    for target in lacking:
        assert need in targets.explain(target, chosen)
