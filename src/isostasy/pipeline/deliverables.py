"""Which results the tables, each group of figures and the report are made from."""

from typing import Any

from isostasy.pipeline.plan import ByWildcards, Plan

STUDIES = ("rummel", "moritz", "sjoberg", "tenzer")

_FILES = {
    **{name: f"studies/{name}" for name in STUDIES},
    **{f"{name}_maps": f"studies/{name}.nc" for name in STUDIES},
    **{name: f"airy/{name}.csv" for name in ("depths", "regional", "admittance")},
    **{name: f"moho/{name}.csv" for name in ("comparison", "degree_correlation", "closed_loop", "ablation")},
    **{
        name: f"moho/{name}.csv"
        for name in ("exact_scalars", "exact_convergence", "cross_validation", "combined_covariance")
    },
    "exact_withheld": "moho/validation/exact_withheld.nc",
    "density_contrast": "moho/density_contrast.nc",
    "scorecard": "scorecard.csv",
    "tables": "tables",
}


def _results(plan: Plan, *names: str) -> dict[str, str]:
    return {name: f"{plan.out}/{_FILES[name]}" for name in names}


def _groups(plan: Plan) -> dict[str, tuple[dict[str, str], dict[str, Any]]]:
    """The inputs and settings of each module of `isostasy.plots`."""
    coast, region = plan.files("relief"), {"region": plan.settings["region"]}
    groups: dict[str, tuple[dict[str, str], dict[str, Any]]] = {
        "rummel": (
            coast | plan.published("published") | _results(plan, "rummel", "rummel_maps", "depths", "admittance"),
            {},
        ),
        "moritz": (coast | _results(plan, "moritz", "moritz_maps"), {}),
        "sjoberg": (_results(plan, "closed_loop"), {}),
        "tenzer": (coast | plan.published("published") | _results(plan, "tenzer", "tenzer_maps"), {}),
        "comparison": (
            coast | plan.mohos | plan.reference_inputs | _results(plan, "degree_correlation"),
            region | plan.comparison,
        ),
        "exact": (coast | {"exact": plan.mohos["exact"]} | _results(plan, "ablation", "exact_convergence"), region),
        "sweeps": (plan.sweep_tables, {"sweeps": list(plan.batches)}),
    }
    if plan.has_picks:
        own = {"combined": plan.mohos["combined"], "exact": plan.mohos["exact"], "picks": plan.references["picks"]}
        groups["combined"] = (coast | own | _results(plan, "density_contrast", "cross_validation"), region)
    return groups


def figure_inputs(plan: Plan) -> ByWildcards:
    """The input function of a group of figures."""
    groups = _groups(plan)
    return lambda wildcards: groups[wildcards.group][0]


def figure_job(plan: Plan) -> ByWildcards:
    """The parameter function of a group of figures."""
    groups = _groups(plan)
    return lambda wildcards: plan.job(
        "figures", "figures", uses=[f"plots/{wildcards.group}.py"], **groups[wildcards.group][1]
    )


def table_inputs(plan: Plan) -> dict[str, str]:
    """Everything that becomes a table."""
    seismic = ("cross_validation", "combined_covariance") if plan.has_picks else ()
    own = ("regional", "comparison", "closed_loop", "ablation", "exact_scalars", *seismic)
    return plan.published("published") | _results(plan, *STUDIES, *own)


def report_inputs(plan: Plan) -> dict[str, str]:
    """Everything that the report shows or quotes."""
    figures = {f"figures_{group}": f"{plan.out}/figures/{group}" for group in _groups(plan)}
    inputs = (
        table_inputs(plan) | _results(plan, "scorecard", "tables", "exact_withheld") | plan.files("crust1", "crust2")
    )
    for name, source in plan.named_references.items():
        if "datum" in source:
            inputs[f"skipped_{name}"] = f"{plan.out}/references/skipped/{name}.csv"
        inputs[f"record_{name}"] = f"{plan.out}/references/{'provenance/' if 'datum' in source else ''}{name}.nc"
    return inputs | figures | plan.mohos | plan.sweep_tables
