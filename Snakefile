# Global isostasy and gravimetric Moho recovery. The settings are in config.yaml.

from snakemake.utils import min_version

from isostasy.pipeline import deliverables, lifecycle, stages

min_version("9.27")

plan = lifecycle.begin(workflow.config_settings.configfiles, workflow.config_settings.config)
OUT = plan.out


report: "rules/captions/workflow.rst"


wildcard_constraints:
    variant="(variants/[0-9a-f]+/)?",
    name="[^/]+",
    sweep="[^/]+",
    group="[a-z]+",


rule all:
    input:
        f"{OUT}/report.html",
        f"{OUT}/stripping/corrections.nc",


include: "rules/inputs.smk"
include: "rules/stripping.smk"
include: "rules/airy.smk"
include: "rules/moho.smk"
include: "rules/seismic.smk"
include: "rules/studies.smk"
include: "rules/sweeps.smk"
include: "rules/report.smk"


onstart:
    lifecycle.claim(plan)


onsuccess:
    lifecycle.conclude(plan)
