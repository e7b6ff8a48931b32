"""What is said of a target that a run does not have."""

import itertools
import re

import pytest

from isostasy.pipeline import settings, targets
from maintenance.in_process import dry_run

PAPERS = {"rummel": 1988, "moritz": 1990, "sjoberg": 2009, "tenzer": 2012}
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
        if "figures/comparison/" in target and kind != "moon":
            continue  # these are named for the references, whatever the kind of run
        assert need in targets.explain(target, chosen, offered[kind])


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (
            "tables/rummel_table2.tex",
            "did you mean 'results/default/tables/rummel_table_2.tex'",
        ),
        (
            "figures/rummel/figure2.png",
            "did you mean 'results/default/figures/rummel/figure_2.png'",
        ),
        ("figures/rummel/figure_2.pdf", "needs 'figures.pdf: true'"),
    ],
)
def test_a_misspelt_table_or_figure_gets_a_hint(offered, target, words):
    target = f"results/default/{target}"
    assert words in targets.explain(target, settings.load(), offered["earth"])


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("rummel_table_2", r"did you mean 'results/default/tables/.*rummel_table_2\."),
        ("contrast_depth", "did you mean 'results/default/sweeps/contrast_depth.csv'"),
        ("results/dense/moho/exact.nc", "this run is 'default'.*--config run=dense"),
        ("results/default/sweeps/best/mine.nc", "no sweep 'mine', but contrast_depth"),
    ],
)
def test_a_bare_name_or_a_file_of_another_config_gets_a_hint(offered, target, words):
    assert re.search(words, targets.explain(target, settings.load(), offered["earth"]))


def test_a_table_and_a_figure_are_targets_that_need_only_their_stages(tmp_path):
    table = "results/default/tables/rummel_table_2.tex"
    figure = "results/default/figures/sjoberg/closed_loop.png"
    jobs = dry_run(tmp_path, table, figure)
    assert {table, figure} <= jobs.outputs
    assert not [rule for rule in jobs.rules if re.match("exact|tenzer|moritz", rule)]


@pytest.mark.parametrize("paper", PAPERS)
def test_a_paper_is_a_target_that_needs_no_other_papers_experiments(paper, tmp_path):
    jobs = dry_run(tmp_path, f"{paper}{PAPERS[paper]}")
    assert f"results/default/tables/{paper}_text.tex" in jobs.outputs
    assert f"results/default/figures/{paper}" in jobs.outputs

    others = set(PAPERS) - {paper}
    assert not jobs.rules & {*others, "exact_fit", "scorecard"}


def test_the_folder_of_tables_can_be_asked_for_beside_the_files_in_it(tmp_path):
    jobs = dry_run(tmp_path, "results/default/tables", "all")
    assert {"tables_folder", "tables_rummel"} <= jobs.rules


def test_a_run_writes_no_table_or_figure_that_is_no_target(small_run):
    planned = dry_run(small_run, forceall=True).outputs
    results = small_run / "results/default"
    files = [*results.glob("tables/**/*.tex"), *results.glob("figures/*/*.p*")]
    assert len(files) > 100
    assert {file.relative_to(small_run).as_posix() for file in files} <= planned
