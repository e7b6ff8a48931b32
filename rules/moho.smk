# The Moho as the papers make it.


rule airy_moho:
    """Map the Moho of local Airy compensation, from the relief alone."""
    input:
        powers=f"{OUT}/coefficients/relief.nc",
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
        settings=pick("airy.depth_km", "density.crust", "density.mantle", "output_rows"),
        code=PHYSICS,
    script:
        "../scripts/airy_moho.py"


rule vmm:
    """Apply the corrections that `stripping` chooses to the gravity, and solve the Vening Meinesz-Moritz problem.

    CRUST2.0 is what `vmm.density_contrast: fit` is fitted to, and `vmm.normal_depth_km` may name either CRUST model.
    The second output is the same Moho from gravity anomalies in place of disturbances.
    """
    input:
        gravity=f"{OUT}/coefficients/gravity.nc",
        potentials=potentials(settings.vmm.geometry),
        sediments=SEDIMENTS,
        crust1=on_earth(f"{OUT}/inputs/crust1.nc"),
        crust2=on_earth(f"{OUT}/inputs/crust2.nc"),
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
        settings=pick(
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
