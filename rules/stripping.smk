# Strip the gravity of the relief, the water, the ice and the sediments from the observed field.
# The CRUST models give the sediments, unless inputs.sediments does. Every correction is computed, and later rules use
# those that `stripping` chooses.


rule potentials:
    """Compute the potential of every stripping correction on the sphere."""
    input:
        rerun_if_stale("potentials"),
        agreement=AGREEMENT,
        relief=shared("inputs/relief.nc"),
        crust1=on_earth(shared("inputs/crust1.nc")),
        crust2=on_earth(shared("inputs/crust2.nc")),
        crust_density=on_other_bodies(shared("inputs/crust_density.nc")),
    output:
        potentials=f"{OUT}/stripping/potentials.nc",
    log:
        f"{OUT}/logs/potentials.log",
    conda:
        ENVIRONMENT
    threads: transform_threads
    resources:
        mem_mb=memory(300, 4300),
        runtime=runtime(1, 30),
    params:
        settings=settings_for(
            "degree",
            "density.crust",
            "density.ice",
            "seawater_density",
            "stripping.tolerance",
        ),
        code=PHYSICS,
    script:
        "../scripts/potentials.py"


if settings.is_earth:

    rule ellipsoid_potentials:
        """Compute the potential of every stripping correction on the ellipsoid."""
        input:
            rerun_if_stale("ellipsoid_potentials"),
            agreement=AGREEMENT,
            relief=shared("inputs/relief.nc"),
            crust1=shared("inputs/crust1.nc"),
            crust2=shared("inputs/crust2.nc"),
        output:
            ellipsoid_potentials=f"{OUT}/stripping/ellipsoid_potentials.nc",
        log:
            f"{OUT}/logs/ellipsoid_potentials.log",
        priority: FIRST
        conda:
            ENVIRONMENT
        threads: transform_threads
        resources:
            mem_mb=memory(420, 4600),
            runtime=runtime(2, 120),
        params:
            settings=settings_for(
                "degree",
                "density.crust",
                "density.ice",
                "seawater_density",
                "stripping.tolerance",
            ),
            code=PHYSICS,
        script:
            "../scripts/ellipsoid_potentials.py"

    rule sediments:
        """Read the thickness that inputs.sediments gives, and compute its correction in both geometries."""
        input:
            rerun_if_stale("sediments"),
            agreement=AGREEMENT,
            thickness=source("inputs.sediments"),
            relief=shared("inputs/relief.nc"),
            crust1=shared("inputs/crust1.nc"),
            crust2=shared("inputs/crust2.nc"),
        output:
            sediments=f"{OUT}/stripping/sediments.nc",
            compared=directory(f"{OUT}/inputs/compared/sediments"),
        log:
            f"{OUT}/logs/sediments.log",
        priority: FIRST
        conda:
            ENVIRONMENT
        threads: transform_threads
        resources:
            mem_mb=memory(500, 8000),
            runtime=runtime(3, 120),
        params:
            settings=settings_for(
                "inputs.sediments",
                "sediments",
                "degree",
                "density.crust",
                "density.water",
            ),
            code=PHYSICS,
        script:
            "../scripts/sediments.py"


rule corrections:
    """Map the gravity disturbance, each correction, and their sum, which is the refined disturbance."""
    input:
        rerun_if_stale("corrections"),
        gravity=f"{OUT}/coefficients/gravity.nc",
        potentials=potentials_chosen_by("vmm.geometry"),
        sediments=users_sediments,
    output:
        corrections=f"{OUT}/stripping/corrections.nc",
    log:
        f"{OUT}/logs/corrections.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for(
            "stripping.topography",
            "stripping.bathymetry",
            "stripping.ice",
            "stripping.sediments",
            "vmm.geometry",
            "output_rows",
        ),
        code=PHYSICS,
    script:
        "../scripts/corrections.py"


rule synthesis:
    """Synthesise the observed and the stripped field at geodetic latitudes, on the surface or at a height."""
    input:
        rerun_if_stale("synthesis"),
        gravity=f"{OUT}/coefficients/gravity.nc",
        relief=f"{OUT}/inputs/relief.nc",
        potentials=potentials_on("ellipsoid" if settings.is_earth else "sphere"),
        sediments=users_sediments,
    output:
        survey=f"{OUT}/stripping/field.nc",
        stripped_icgem=f"{OUT}/coefficients/stripped.gfc",
    log:
        f"{OUT}/logs/synthesis.log",
    conda:
        ENVIRONMENT
    threads: transform_threads
    resources:
        mem_mb=memory(270, 4100),
        runtime=runtime(1, 170),
    params:
        settings=settings_for(
            "synthesis.height_km",
            "stripping.topography",
            "stripping.bathymetry",
            "stripping.ice",
            "stripping.sediments",
            "density.ice",
            "seawater_density",
            "output_rows",
        ),
        code=PHYSICS,
    script:
        "../scripts/synthesis.py"
