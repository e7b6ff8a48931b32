# Fetch named data sets, and read the references.

from isostasy.files import datasets


rule download:
    """Download a named data set that is neither bundled nor in ISOSTASY_DATA."""
    output:
        download=f"{datasets.LINKS}/{{name}}",
    log:
        "downloads/logs/{name}.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("download").mem_mb,
        runtime=plan.request("download").runtime,
    params:
        job=plan.job("download") | {"code": ""},
    script:
        "../scripts/download.py"


for filename in (item.filename for item in datasets.DATASETS.values() if item.sha256):

    rule:
        """Target: this download alone."""
        name:
            f"{datasets.DOWNLOADS}/{filename}"
        input:
            f"{datasets.LINKS}/{filename}",


rule reference_grid:
    """A further Moho grid to compare with."""
    input:
        unpack(lambda wildcards: plan.inputs("reference_grid", keys=plan.reference_keys(wildcards))),
    output:
        reference=f"{OUT}/references/{{name}}.nc",
    log:
        f"{OUT}/logs/references/{{name}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("reference_grid").mem_mb,
        runtime=plan.request("reference_grid").runtime,
    params:
        job=lambda wildcards: plan.job("reference_grid", keys=plan.reference_keys(wildcards)),
    script:
        "../scripts/reference_grid.py"


rule reference_picks:
    """Seismic picks below sea level, the rows that were skipped, and where they came from."""
    input:
        unpack(lambda wildcards: plan.inputs("reference_picks", keys=plan.reference_keys(wildcards))),
    output:
        reference=f"{OUT}/references/{{name}}.csv",
        skipped_rows=f"{OUT}/references/skipped/{{name}}.csv",
        record=f"{OUT}/references/provenance/{{name}}.nc",
    log:
        f"{OUT}/logs/references/{{name}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("reference_picks").mem_mb,
        runtime=plan.request("reference_picks").runtime,
    params:
        job=lambda wildcards: plan.job("reference_picks", keys=plan.reference_keys(wildcards)),
    script:
        "../scripts/reference_picks.py"
