# The combined Moho and its validation. These rules run only when the config names picks.


rule combined:
    """The gravity Moho conditioned on the picks, and the density contrast."""
    input:
        **plan.files(*stages.MODELS["exact"][1]),
        **plan.files("relief"),
        exact=f"{OUT}/moho/exact.nc",
        picks=f"{OUT}/references/picks.csv",
        record=f"{OUT}/references/provenance/picks.nc",
    output:
        moho=f"{OUT}/moho/combined.nc",
        covariance=f"{OUT}/moho/combined_covariance.csv",
        contrast=f"{OUT}/moho/density_contrast.nc",
    log:
        f"{OUT}/logs/combined.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("combined"),
        runtime=plan.runtime("combined"),
    params:
        job=plan.job("combined", *stages.EXACT_MODEL, "seed"),
    script:
        "../scripts/combined.py"


rule withheld:
    """Predictions for withheld blocks of one size."""
    input:
        **plan.files(*stages.MODELS["exact"][1]),
        **plan.files("relief"),
        exact=f"{OUT}/moho/exact.nc",
        picks=f"{OUT}/references/picks.csv",
        scalars=f"{OUT}/moho/exact_scalars.csv",
    output:
        predictions=f"{OUT}/moho/validation/blocks_{{block,[0-9]+}}.csv",
    log:
        f"{OUT}/logs/withheld_{{block}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("withheld"),
        runtime=plan.runtime("withheld"),
    params:
        job=plan.job("withheld", *stages.EXACT_MODEL, "exact.calibration", "seed"),
    script:
        "../scripts/withheld.py"


rule cross_validation:
    """The scores on withheld blocks."""
    input:
        predictions=expand(
            f"{OUT}/moho/validation/blocks_{{block}}.csv", block=sorted(set(plan.settings["combined"]["blocks_deg"]))
        ),
    output:
        table=report(f"{OUT}/moho/cross_validation.csv", caption="captions/cross_validation.rst", category="Results"),
    log:
        f"{OUT}/logs/cross_validation.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("cross_validation"),
        runtime=plan.runtime("cross_validation"),
    params:
        job=plan.job("cross_validation", "region"),
    script:
        "../scripts/cross_validation.py"
