# Global isostasy and gravimetric Moho recovery. The settings are in config.yaml.

from snakemake.utils import min_version

from isostasy.pipeline import lifecycle

min_version("9.27")

if workflow.modifier.is_main_snakefile():
    plan, sweeps = lifecycle.begin(workflow.config_settings.configfiles, workflow.config_settings.config)
else:  # as a module, it has only the settings that it is given
    plan, sweeps = lifecycle.begin([], config, local=False)
OUT = plan.out
logger.info(f"Results are in {OUT}/")


report: "rules/captions/workflow.rst"


wildcard_constraints:
    variant="(variants/[0-9a-f]+/)?",
    name="[^/]+",
    sweep="[^/]+",
    group="[a-z]+",


rule all:
    input:
        plan.files(["report", "corrections", "survey", "agreement", "explorer"]).values(),


rule stripping:
    """Target: the corrections, and the observed and stripped fields."""
    input:
        plan.files(["corrections", "survey"]).values(),


rule airy:
    """Target: the depths of compensation and the Airy Moho."""
    input:
        plan.files(["depths", "airy"]).values(),


rule moho:
    """Target: every Moho and its scores."""
    input:
        plan.files(["comparison", "closed_loop", "ablation", "cross_validation", "forecast", "exact_surface"]).values(),
        plan.files(["mohos"]).values(),


if plan.settings.is_earth:

    rule studies:
        """Target: the papers' tables and the scorecard."""
        input:
            plan.files(["scorecard", "admittance"]).values(),


rule sweeps:
    """Target: every sweep's table and figure."""
    input:
        plan.files(["sweeps", "spreads"]).values(),
        f"{OUT}/figures/sweeps",


include: "rules/inputs.smk"
include: "rules/stages.smk"
include: "rules/seismic.smk"
include: "rules/sweeps.smk"
include: "rules/figures.smk"
include: "rules/workers.smk"


onstart:
    lifecycle.claim(plan)
    lifecycle.warn(plan)


onsuccess:
    lifecycle.conclude(plan)
