# Strip topography, water, ice, sediments and mantle from the gravity field.


rule stripping:
    """Target: the corrections and the refined disturbance."""
    input:
        f"{OUT}/stripping/corrections.nc",


rule potentials:
    """The potential of every correction."""
    input:
        unpack(plan.stage_inputs("potentials")),
    output:
        potentials=f"{OUT}/{{variant}}stripping/potentials.nc",
    log:
        f"{OUT}/logs/{{variant}}potentials.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("potentials"),
        runtime=plan.runtime("potentials"),
    params:
        job=plan.stage_job("potentials"),
    script:
        "../scripts/potentials.py"


rule mantle:
    """The potentials of the mantle model."""
    input:
        unpack(plan.stage_inputs("mantle")),
    output:
        mantle=f"{OUT}/{{variant}}stripping/mantle.nc",
    log:
        f"{OUT}/logs/{{variant}}mantle.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("mantle"),
        runtime=plan.runtime("mantle"),
    params:
        job=plan.stage_job("mantle"),
    script:
        "../scripts/mantle.py"


rule corrections:
    """Maps of the corrections that are switched on, and of their sum."""
    input:
        **plan.files("gravity", "potentials"),
    output:
        grids=f"{OUT}/stripping/corrections.nc",
    log:
        f"{OUT}/logs/corrections.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("corrections"),
        runtime=plan.runtime("corrections"),
    params:
        job=plan.job("corrections", *stages.SWITCHES, "stripping.sediments", "output_rows"),
    script:
        "../scripts/corrections.py"
