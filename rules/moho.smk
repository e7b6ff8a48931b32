# The gravimetric Mohos, and their comparison with the references.


rule moho:
    """Target: every Moho and its scores."""
    input:
        f"{OUT}/moho/comparison.csv",
        f"{OUT}/moho/closed_loop.csv",
        f"{OUT}/moho/ablation.csv",
        [f"{OUT}/moho/cross_validation.csv"] if plan.has_picks else [],


rule vmm:
    """The Vening Meinesz-Moritz Moho, from disturbances and from anomalies."""
    input:
        **plan.files(*stages.MODELS["vmm"][1]),
    output:
        vmm=f"{OUT}/moho/vmm.nc",
        vmm_anomaly=f"{OUT}/moho/vmm_anomaly.nc",
    log:
        f"{OUT}/logs/vmm.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("vmm"),
        runtime=plan.runtime("vmm"),
    params:
        job=plan.job("vmm", *stages.MODELS["vmm"][0]),
    script:
        "../scripts/vmm.py"


rule exact_fit:
    """The scalars of the gravity-only Moho, and its map from withheld blocks."""
    input:
        **plan.files(*stages.MODELS["exact"][1]),
    output:
        scalars=f"{OUT}/moho/exact_scalars.csv",
        withheld=f"{OUT}/moho/validation/exact_withheld.nc",
    log:
        f"{OUT}/logs/exact_fit.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("exact_fit"),
        runtime=plan.runtime("exact_fit"),
    params:
        job=plan.job("exact_fit", *stages.EXACT_FIT),
    script:
        "../scripts/exact_fit.py"


rule exact:
    """The gravity-only Moho and its ensemble."""
    input:
        **plan.files(*stages.MODELS["exact"][1]),
        scalars=f"{OUT}/moho/exact_scalars.csv",
    output:
        moho=f"{OUT}/moho/exact.nc",
        convergence=f"{OUT}/moho/exact_convergence.csv",
    log:
        f"{OUT}/logs/exact.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("exact"),
        runtime=plan.runtime("exact"),
    params:
        job=plan.job("exact", *stages.MODELS["exact"][0], "exact.calibration", "exact.ensemble", "seed"),
    script:
        "../scripts/exact.py"


rule ablation:
    """What each ingredient of the gravity-only Moho buys."""
    input:
        **plan.files(*stages.MODELS["exact"][1]),
        scalars=f"{OUT}/moho/exact_scalars.csv",
    output:
        table=f"{OUT}/moho/ablation.csv",
    log:
        f"{OUT}/logs/ablation.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("ablation"),
        runtime=plan.runtime("ablation"),
    params:
        job=plan.job("ablation", *stages.EXACT_FIT),
    script:
        "../scripts/ablation.py"


rule comparison:
    """Every Moho against every reference."""
    input:
        **plan.mohos,
        **plan.reference_inputs,
        **plan.files("relief"),
    output:
        comparison=report(f"{OUT}/moho/comparison.csv", caption="captions/comparison.rst", category="Results"),
        correlation=f"{OUT}/moho/degree_correlation.csv",
    log:
        f"{OUT}/logs/comparison.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("comparison"),
        runtime=plan.runtime("comparison"),
    params:
        job=plan.job("comparison", "degree", "region", **plan.comparison),
    script:
        "../scripts/comparison.py"
