# The Earth's crustal models, and the grids and seismic picks that each Moho is compared with.


rule crust1:
    """Read CRUST1.0."""
    input:
        rerun_if_stale("crust1"),
        model=source("inputs.crust1"),
    output:
        crust1=f"{OUT}/inputs/crust1.nc",
    log:
        f"{OUT}/logs/crust1.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(170, 170),
        runtime=runtime(1, 1),
    params:
        settings=settings_for("inputs.crust1"),
        code=PHYSICS,
    script:
        "../scripts/crust1.py"


rule crust2:
    """Read CRUST2.0."""
    input:
        rerun_if_stale("crust2"),
        model=source("inputs.crust2"),
    output:
        crust2=f"{OUT}/inputs/crust2.nc",
    log:
        f"{OUT}/logs/crust2.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(170, 170),
        runtime=runtime(1, 1),
    params:
        settings=settings_for("inputs.crust2"),
        code=PHYSICS,
    script:
        "../scripts/crust2.py"


rule reference_grid:
    """Read a further Moho grid, as means over the 1° cells on which models are compared."""
    input:
        rerun_if_stale("reference_grid"),
        agreement=AGREEMENT,
        reference_file=reference_files,
        relief=f"{OUT}/inputs/relief.nc",
    output:
        reference=f"{OUT}/references/{{name}}.nc",
    log:
        f"{OUT}/logs/references/{{name}}.log",
    wildcard_constraints:
        name=one_of(settings.named_references),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=reference_settings,
        code=PHYSICS,
    script:
        "../scripts/reference_grid.py"


rule reference_picks:
    """Read seismic picks, refer them to sea level, and list the rows that could not be used."""
    input:
        rerun_if_stale("reference_picks"),
        agreement=AGREEMENT,
        reference_file=reference_files,
        relief=f"{OUT}/inputs/relief.nc",
    output:
        reference=f"{OUT}/references/{{name}}.csv",
        skipped_rows=f"{OUT}/references/skipped/{{name}}.csv",
        record=f"{OUT}/references/provenance/{{name}}.nc",
    log:
        f"{OUT}/logs/references/{{name}}.log",
    wildcard_constraints:
        name=one_of(settings.named_references),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=reference_settings,
        code=PHYSICS,
    script:
        "../scripts/reference_picks.py"
