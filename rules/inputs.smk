# Fetch and read the inputs.


rule download:
    """Download a named data set that is neither bundled nor in ISOSTASY_DATA."""
    output:
        file="downloads/{name}",
    log:
        "downloads/logs/{name}.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("download"),
        runtime=plan.runtime("download"),
    params:
        job={"settings": {}, "code": ""},
    script:
        "../scripts/download.py"


rule gravity:
    """The gravity model minus GRS80."""
    input:
        unpack(plan.stage_inputs("gravity")),
    output:
        coefficients=f"{OUT}/{{variant}}coefficients/gravity.nc",
        icgem=f"{OUT}/{{variant}}coefficients/gravity.gfc",
    log:
        f"{OUT}/logs/{{variant}}gravity.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("gravity"),
        runtime=plan.runtime("gravity"),
    params:
        job=plan.stage_job("gravity"),
    script:
        "../scripts/gravity.py"


rule crust:
    """CRUST1.0 or CRUST2.0."""
    input:
        unpack(plan.stage_inputs()),
    output:
        crust=f"{OUT}/{{variant}}inputs/{{stage,crust[12]}}.nc",
    log:
        f"{OUT}/logs/{{variant}}{{stage}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("crust"),
        runtime=plan.runtime("crust"),
    params:
        job=plan.stage_job(),
    script:
        "../scripts/crust.py"


rule relief:
    """Surface height and ice thickness on the working grid."""
    input:
        unpack(plan.stage_inputs("relief")),
    output:
        relief=f"{OUT}/{{variant}}inputs/relief.nc",
    log:
        f"{OUT}/logs/{{variant}}relief.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("relief"),
        runtime=plan.runtime("relief"),
    params:
        job=plan.stage_job("relief"),
    script:
        "../scripts/relief.py"


rule reference_grid:
    """A further Moho grid to compare with."""
    input:
        unpack(plan.reference_input),
    output:
        grid=f"{OUT}/references/{{name}}.nc",
    log:
        f"{OUT}/logs/references/{{name}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("reference_grid"),
        runtime=plan.runtime("reference_grid"),
    params:
        job=plan.reference_job("reference_grid"),
    script:
        "../scripts/reference_grid.py"


rule reference_picks:
    """Seismic picks below sea level, the rows that were skipped, and where they came from."""
    input:
        unpack(plan.reference_input),
        **plan.files("relief"),
    output:
        picks=f"{OUT}/references/{{name}}.csv",
        skipped=f"{OUT}/references/skipped/{{name}}.csv",
        record=f"{OUT}/references/provenance/{{name}}.nc",
    log:
        f"{OUT}/logs/references/{{name}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("reference_picks"),
        runtime=plan.runtime("reference_picks"),
    params:
        job=plan.reference_job("reference_picks"),
    script:
        "../scripts/reference_picks.py"
