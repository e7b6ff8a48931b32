# Score every Moho of the Earth.


rule comparison:
    """Compare every Moho with every reference, and say where a model has seen its reference."""
    input:
        rerun_if_stale("comparison"),
        mohos=MOHOS,
        references=list(REFERENCES.values()),
        relief=f"{OUT}/inputs/relief.nc",
    output:
        comparison=report(
            f"{OUT}/moho/comparison.csv",
            caption="captions/comparison.rst",
            category="Results",
        ),
        degree_correlation=f"{OUT}/moho/degree_correlation.csv",
    log:
        f"{OUT}/logs/comparison.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for("degree", "region", "same_as_picks"),
        code=PHYSICS,
    script:
        "../scripts/comparison.py"
