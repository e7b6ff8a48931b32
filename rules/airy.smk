# Airy and Vening Meinesz compensation.


rule airy:
    """Target: the depths of compensation and the Airy Moho."""
    input:
        f"{OUT}/airy/depths.csv",
        f"{OUT}/moho/airy.nc",


rule relief_powers:
    """Coefficients of the powers of the equivalent rock height."""
    input:
        unpack(plan.stage_inputs("powers")),
    output:
        powers=f"{OUT}/{{variant}}coefficients/relief.nc",
    log:
        f"{OUT}/logs/{{variant}}relief_powers.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("relief_powers"),
        runtime=plan.runtime("relief_powers"),
    params:
        job=plan.stage_job("powers"),
    script:
        "../scripts/relief_powers.py"


rule airy_depths:
    """The depth of compensation by degree, and the regional fits."""
    input:
        **plan.files("gravity", "powers", "relief"),
    output:
        depths=report(f"{OUT}/airy/depths.csv", caption="captions/depths.rst", category="Results"),
        regional=f"{OUT}/airy/regional.csv",
    log:
        f"{OUT}/logs/airy_depths.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("airy_depths"),
        runtime=plan.runtime("airy_depths"),
    params:
        job=plan.job("airy_depths", "airy.terms", "density.crust", "density.mantle", "density.water"),
    script:
        "../scripts/airy_depths.py"


rule airy_moho:
    """The Moho of local compensation."""
    input:
        **plan.files("powers"),
    output:
        moho=f"{OUT}/moho/airy.nc",
    log:
        f"{OUT}/logs/airy_moho.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("airy_moho"),
        runtime=plan.runtime("airy_moho"),
    params:
        job=plan.job("airy_moho", *stages.MODELS["airy"][0]),
    script:
        "../scripts/airy_moho.py"
