# The crust of the Moon, Mars or another body that has no seismic model to be fitted to.


rule crust_density:
    """Put the density of the crust, a number or a map, on a grid."""
    input:
        rerun_if_stale("crust_density"),
        density_map=source("inputs.crust_density"),
    output:
        crust_density=f"{OUT}/inputs/crust_density.nc",
        compared=directory(f"{OUT}/inputs/compared/crust_density"),
    log:
        f"{OUT}/logs/crust_density.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for("inputs.crust_density", "density.crust", "working_rows"),
        code=PHYSICS,
    script:
        "../scripts/crust_density.py"


rule bulk_density:
    """Estimate the bulk density of the crust from the gravity and the relief at high degrees."""
    input:
        rerun_if_stale("bulk_density"),
        agreement=AGREEMENT,
        model=source("inputs.gravity"),
        relief=f"{OUT}/inputs/relief.nc",
    output:
        bulk_density=f"{OUT}/airy/bulk_density.csv",
    log:
        f"{OUT}/logs/bulk_density.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for("inputs.gravity", "planet.density_degrees", "degree"),
        code=PHYSICS,
    script:
        "../scripts/bulk_density.py"


rule exact:
    """Invert the gravity for the Moho with the exact forward model, given one thickness of the crust."""
    input:
        rerun_if_stale("exact"),
        gravity=shared("coefficients/gravity.nc"),
        relief=shared("inputs/relief.nc"),
        potentials=shared("stripping/potentials.nc"),
        crust_density=shared("inputs/crust_density.nc"),
    output:
        planet_exact=f"{OUT}/moho/exact.nc",
        exact_convergence=f"{OUT}/moho/exact_convergence.csv",
    log:
        f"{OUT}/logs/exact.log",
    conda:
        ENVIRONMENT
    threads: transform_threads
    resources:
        mem_mb=memory(230, 5000),
        runtime=runtime(6, 100),
    params:
        settings=settings_for(
            "planet.anchor",
            "planet.anchor_km",
            "planet.stations",
            "planet.station_range_km",  # for the members of a sweep
            "density.mantle",
            "exact.filter_degree",
            "exact.filter_kind",
            "exact.tolerance_m",
            "exact.max_iterations",
            "output_rows",
        ),
        code=PHYSICS,
    script:
        "../scripts/planet_exact.py"
