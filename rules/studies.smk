# The four papers, and the scorecard of their published values.


rule studies:
    """Target: the papers' tables and the scorecard."""
    input:
        f"{OUT}/scorecard.csv",
        f"{OUT}/airy/admittance.csv",


rule rummel:
    """Rummel et al. (1988)."""
    input:
        **plan.files("gravity", "powers", "relief"),
        depths=f"{OUT}/airy/depths.csv",
        regional=f"{OUT}/airy/regional.csv",
    output:
        tables=directory(f"{OUT}/studies/rummel"),
        maps=f"{OUT}/studies/rummel.nc",
    log:
        f"{OUT}/logs/rummel.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("rummel"),
        runtime=plan.runtime("rummel"),
    params:
        job=plan.job("rummel", "airy", "density.crust", "density.mantle", "density.water", "gravity.radius_convention"),
    script:
        "../scripts/rummel.py"


rule admittance:
    """The response of continents and of oceans."""
    input:
        **plan.files("gravity", "powers", "relief"),
    output:
        table=f"{OUT}/airy/admittance.csv",
    log:
        f"{OUT}/logs/admittance.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("admittance"),
        runtime=plan.runtime("admittance"),
    params:
        job=plan.job("admittance", "density.crust"),
    script:
        "../scripts/admittance.py"


rule moritz:
    """Moritz (1990)."""
    input:
        **plan.files("gravity", "relief"),
        regional=f"{OUT}/airy/regional.csv",
    output:
        tables=directory(f"{OUT}/studies/moritz"),
        maps=f"{OUT}/studies/moritz.nc",
    log:
        f"{OUT}/logs/moritz.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("moritz"),
        runtime=plan.runtime("moritz"),
    params:
        job=plan.job("moritz", "airy.depth_km", "pratt", "density.crust", "density.mantle", "density.water"),
    script:
        "../scripts/moritz.py"


rule sjoberg:
    """Sjöberg (2009)."""
    input:
        **plan.files("crust1"),
    output:
        tables=directory(f"{OUT}/studies/sjoberg"),
        closed_loop=report(f"{OUT}/moho/closed_loop.csv", caption="captions/closed_loop.rst", category="Results"),
    log:
        f"{OUT}/logs/sjoberg.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("sjoberg"),
        runtime=plan.runtime("sjoberg"),
    params:
        job=plan.job("sjoberg"),
    script:
        "../scripts/sjoberg.py"


rule tenzer:
    """Tenzer and Bagherbandi (2012)."""
    input:
        **plan.files(*stages.MODELS["vmm"][1]),
        vmm=f"{OUT}/moho/vmm.nc",
    output:
        tables=directory(f"{OUT}/studies/tenzer"),
        maps=f"{OUT}/studies/tenzer.nc",
    log:
        f"{OUT}/logs/tenzer.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("tenzer"),
        runtime=plan.runtime("tenzer"),
    params:
        job=plan.job("tenzer", *stages.MODELS["vmm"][0], "density.crust", "density.ice", "gravity.radius_convention"),
    script:
        "../scripts/tenzer.py"


rule scorecard:
    """Every published value beside ours."""
    input:
        **{name: f"{OUT}/studies/{name}" for name in ("rummel", "moritz", "sjoberg", "tenzer")},
        **plan.published("published", "causes", "experiments"),
    output:
        scorecard=report(f"{OUT}/scorecard.csv", caption="captions/scorecard.rst", category="Results"),
    log:
        f"{OUT}/logs/scorecard.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("scorecard"),
        runtime=plan.runtime("scorecard"),
    params:
        job=plan.job("scorecard", default_inputs=plan.has_default_inputs),
    script:
        "../scripts/scorecard.py"
