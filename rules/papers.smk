# The four papers: Rummel et al. (1988), Moritz (1990), Sjöberg (2009), and Tenzer and Bagherbandi (2012).
# Each is computed on the run's inputs. All but Sjöberg's, which needs no gravity data, are computed again on the data
# of their own time, which the section `period` names.

RUMMELS_PERIOD = settings.on_inputs(
    settings.period.rummel_gravity, settings.period.rummel_relief
)
TENZERS_PERIOD = settings.on_inputs(
    settings.period.tenzer_gravity, settings.period.tenzer_relief
)
OTHER_GRAVITY = [
    settings.on_inputs(model, settings.period.rummel_relief)
    for model in settings.period.gravity_models
]


rule rummel:
    """Recompute the tables and maps of Rummel et al. (1988)."""
    input:
        rerun_if_stale("rummel"),
        gravity=f"{OUT}/coefficients/gravity.nc",
        relief=f"{OUT}/inputs/relief.nc",
        powers=powers(settings.airy.geometry),
        depths=f"{OUT}/airy/depths.csv",
        regional=f"{OUT}/airy/regional.csv",
    output:
        rummel=directory(f"{OUT}/studies/rummel"),
        rummel_maps=f"{OUT}/studies/rummel.nc",
    log:
        f"{OUT}/logs/rummel.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(950, 4100),
        runtime=runtime(1, 10),
    params:
        settings=settings_for(
            "airy", "density.crust", "density.mantle", "density.water"
        ),
        code=PHYSICS,
    script:
        "../scripts/rummel.py"


rule rummel_period:
    """Recompute Rummel et al. (1988) on inputs of their time, and try what else may set them apart."""
    input:
        rerun_if_stale("rummel_period"),
        gravity=made_with(RUMMELS_PERIOD, "coefficients/gravity.nc"),
        relief=made_with(RUMMELS_PERIOD, "inputs/relief.nc"),
        gravity_models=[
            made_with(other, "coefficients/gravity.nc") for other in OTHER_GRAVITY
        ],
        published=PUBLISHED,
    output:
        rummel_period=directory(f"{OUT}/studies/period/rummel"),
        rummel_trials=f"{OUT}/studies/period/rummel_trials.csv",
    log:
        f"{OUT}/logs/rummel_period.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(390, 390),
        runtime=runtime(6, 6),
    params:
        settings=settings_for(
            "airy.depth_km",
            "airy.terms",
            "density.crust",
            "density.mantle",
            "density.water",
        ),
        code=PHYSICS,
    script:
        "../scripts/rummel_period.py"


rule moritz:
    """Recompute the tables and maps of Moritz (1990)."""
    input:
        rerun_if_stale("moritz"),
        gravity=f"{OUT}/coefficients/gravity.nc",
        relief=f"{OUT}/inputs/relief.nc",
        regional=f"{OUT}/airy/regional.csv",
    output:
        moritz=directory(f"{OUT}/studies/moritz"),
        moritz_maps=f"{OUT}/studies/moritz.nc",
    log:
        f"{OUT}/logs/moritz.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(350, 4000),
        runtime=runtime(2, 20),
    params:
        settings=settings_for(
            "airy.depth_km",
            "pratt.depth_km",
            "density.crust",
            "density.mantle",
            "density.water",
        ),
        code=PHYSICS,
    script:
        "../scripts/moritz.py"


rule moritz_period:
    """Recompute Moritz (1990) on inputs of his time."""
    input:
        rerun_if_stale("moritz_period"),
        gravity=made_with(RUMMELS_PERIOD, "coefficients/gravity.nc"),
        relief=made_with(RUMMELS_PERIOD, "inputs/relief.nc"),
        rummel_period=f"{OUT}/studies/period/rummel",
        published=PUBLISHED,
    output:
        moritz_trials=f"{OUT}/studies/period/moritz_trials.csv",
    log:
        f"{OUT}/logs/moritz_period.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(350, 350),
        runtime=runtime(2, 2),
    params:
        settings=settings_for(
            "airy.depth_km",
            "pratt.depth_km",
            "density.crust",
            "density.mantle",
            "density.water",
        ),
        code=PHYSICS,
    script:
        "../scripts/moritz_period.py"


rule moritz_solvers:
    """Test Moritz's Moho solvers on a known Moho, with its low degrees and without them."""
    input:
        rerun_if_stale("moritz_solvers"),
        crust1=f"{OUT}/inputs/crust1.nc",
    output:
        moritz_solvers=directory(f"{OUT}/studies/moritz_solvers"),
    log:
        f"{OUT}/logs/moritz_solvers.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(280, 280),
        runtime=runtime(2, 2),
    params:
        settings=settings_for(),
        code=PHYSICS,
    script:
        "../scripts/moritz_solvers.py"


rule sjoberg:
    """Test every Moho solver on a known Moho, and test the other claims of Sjöberg (2009)."""
    input:
        rerun_if_stale("sjoberg"),
        crust1=f"{OUT}/inputs/crust1.nc",
    output:
        sjoberg=directory(f"{OUT}/studies/sjoberg"),
        closed_loop=report(
            f"{OUT}/moho/closed_loop.csv",
            caption="captions/closed_loop.rst",
            category="Results",
        ),
    log:
        f"{OUT}/logs/sjoberg.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 250),
        runtime=runtime(7, 7),
    params:
        settings=settings_for(),
        code=PHYSICS,
    script:
        "../scripts/sjoberg.py"


rule tenzer:
    """Recompute the tables and maps of Tenzer and Bagherbandi (2012)."""
    input:
        rerun_if_stale("tenzer"),
        gravity=f"{OUT}/coefficients/gravity.nc",
        potentials=potentials_chosen_by("vmm.geometry"),
        crust1=f"{OUT}/inputs/crust1.nc",
        crust2=f"{OUT}/inputs/crust2.nc",
        vmm=f"{OUT}/moho/vmm.nc",
    output:
        tenzer=directory(f"{OUT}/studies/tenzer"),
        tenzer_maps=f"{OUT}/studies/tenzer.nc",
    log:
        f"{OUT}/logs/tenzer.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 2400),
        runtime=runtime(1, 70),
    params:
        settings=settings_for(
            "vmm",
            "stripping.topography",
            "stripping.bathymetry",
            "stripping.ice",
            "stripping.sediments",
            "density.crust",
            "density.ice",
        ),
        code=PHYSICS,
    script:
        "../scripts/tenzer.py"


rule tenzer_period:
    """Recompute Tenzer and Bagherbandi (2012) on their own relief, and try every reading of their method."""
    input:
        rerun_if_stale("tenzer_period"),
        gravity=made_with(TENZERS_PERIOD, "coefficients/gravity.nc"),
        relief=made_with(TENZERS_PERIOD, "inputs/relief.nc"),
        potentials=made_with(TENZERS_PERIOD, "stripping/potentials.nc"),
        crust1=f"{OUT}/inputs/crust1.nc",
        crust2=f"{OUT}/inputs/crust2.nc",
        published=PUBLISHED,
    output:
        tenzer_period=directory(f"{OUT}/studies/period/tenzer"),
        tenzer_trials=f"{OUT}/studies/period/tenzer_trials.csv",
        tenzer_sweep=directory(f"{OUT}/studies/period/tenzer_sweep"),
    log:
        f"{OUT}/logs/tenzer_period.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(280, 280),
        runtime=runtime(6, 6),
    params:
        settings=settings_for(
            "vmm",
            "stripping.topography",
            "stripping.bathymetry",
            "stripping.ice",
            "stripping.sediments",
            "density.crust",
            "density.ice",
            "density.water",
        ),
        code=PHYSICS,
    script:
        "../scripts/tenzer_period.py"
