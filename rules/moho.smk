# The Moho as the papers make it. The members of a sweep read what these rules read.


rule airy_moho:
    """Map the Moho of local Airy compensation, from the relief alone."""
    input:
        rerun_if_stale("airy_moho"),
        powers=shared("coefficients/relief.nc"),
    output:
        moho=f"{OUT}/moho/airy.nc",
    log:
        f"{OUT}/logs/airy_moho.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for(
            "airy.depth_km", "density.crust", "density.mantle", "output_rows"
        ),
        code=PHYSICS,
    script:
        "../scripts/airy_moho.py"


rule vmm:
    """Apply the corrections that `stripping` chooses to the gravity, and solve the Vening Meinesz-Moritz problem.

    CRUST2.0 is what `vmm.density_contrast: fit` is fitted to, and `vmm.normal_depth_km` may name either CRUST model.
    The second output is the same Moho from gravity anomalies in place of disturbances.
    """
    input:
        rerun_if_stale("vmm"),
        gravity=shared("coefficients/gravity.nc"),
        potentials=potentials_chosen_by("vmm.geometry"),
        sediments=users_sediments,
        crust1=on_earth(shared("inputs/crust1.nc")),
        crust2=on_earth(shared("inputs/crust2.nc")),
    output:
        vmm=f"{OUT}/moho/vmm.nc",
        vmm_anomaly=on_earth(f"{OUT}/moho/vmm_anomaly.nc"),
    log:
        f"{OUT}/logs/vmm.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for(
            "vmm",
            "stripping.topography",
            "stripping.bathymetry",
            "stripping.ice",
            "stripping.sediments",
            "output_rows",
        ),
        code=PHYSICS,
    script:
        "../scripts/vmm.py"
