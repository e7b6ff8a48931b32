# The figures, one job for each group.


rule figures:
    """One group of figures."""
    input:
        unpack(lambda wildcards: plan.inputs(f"figures_{wildcards.group}")),
    output:
        folder=report(
            directory(f"{OUT}/figures/{{group}}"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="Figures",
            subcategory="{group}",
        ),
    log:
        f"{OUT}/logs/figures/{{group}}.log",
    priority: plan.request("figures").priority
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("figures").mem_mb,
        runtime=plan.request("figures").runtime,
    params:
        job=lambda wildcards: plan.job(f"figures_{wildcards.group}"),
    script:
        "../scripts/figures_{wildcards.group}.py"
