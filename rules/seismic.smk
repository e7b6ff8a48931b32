# Cross-validation at the picks, one job for each size of block.


rule withheld:
    """Predictions for withheld blocks of one size."""
    input:
        unpack(plan.stage_inputs("withheld")),
    output:
        predictions=f"{OUT}/moho/validation/blocks_{{block,[0-9]+}}.csv",
    log:
        f"{OUT}/logs/withheld_{{block}}.log",
    priority: plan.request("withheld").priority
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("withheld").mem_mb,
        runtime=plan.request("withheld").runtime,
    params:
        job=plan.stage_job("withheld"),
    script:
        "../scripts/withheld.py"
