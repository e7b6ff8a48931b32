# Read the gravity model and the relief, and check that they agree. Named data sets are downloaded on the way.

from isostasy.files import datasets


rule download:
    """Link a named data set into the run, and download it first unless it is in ISOSTASY_DATA or downloads/.

    Snakemake deletes the output of a rule that it reruns, so the output is a link and never the data.
    """
    output:
        download=f"{OUT}/downloads/{{name}}",
    log:
        f"{OUT}/logs/downloads/{{name}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 250),
        runtime=runtime(2, 2),
    params:
        settings=settings_for(),
    script:
        "../scripts/download.py"


for filename in (item.filename for item in datasets.DATASETS.values() if item.sha256):

    rule:
        """Target: this download alone."""
        name:
            f"downloads/{filename}"
        input:
            f"{OUT}/downloads/{filename}",


rule gravity:
    """Read the gravity model, work any grids into it, and subtract the normal field.

    The section `gravity` sets the conventions for the Earth. On other bodies, the field of a core may be subtracted.
    """
    input:
        rerun_if_stale("gravity"),
        files=source("inputs.gravity"),
        relief=relief_under_gravity_grids,
    output:
        gravity=f"{OUT}/coefficients/gravity.nc",
        gravity_icgem=f"{OUT}/coefficients/gravity.gfc",
        compared=directory(f"{OUT}/inputs/compared/gravity"),
    log:
        f"{OUT}/logs/gravity.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for(
            "inputs.gravity",
            "degree",
            "gravity",
            "planet.core_radius_km",
            "planet.core_density",
        ),
        code=PHYSICS,
    script:
        "../scripts/gravity.py"


rule relief:
    """Put the relief and the thickness of the ice on the working grid.

    CRUST1.0 says which basins hold sea, and gives the ice unless inputs.ice names a file.
    """
    input:
        rerun_if_stale("relief"),
        relief_file=source("inputs.relief"),
        ice_file=source("inputs.ice"),
        crust1=on_earth(shared("inputs/crust1.nc")),
    output:
        relief=f"{OUT}/inputs/relief.nc",
        compared=directory(f"{OUT}/inputs/compared/relief"),
    log:
        f"{OUT}/logs/relief.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(460, 2800),
        runtime=runtime(2, 15),
    params:
        settings=settings_for("inputs.relief", "inputs.ice", "working_rows"),
        code=PHYSICS,
    script:
        "../scripts/relief.py"


rule agreement:
    """Stop before the long jobs if the relief matches the gravity only when it is turned, flipped or negated.

    On other bodies, stop too if the relief is not a shape but heights above the geoid.
    """
    input:
        rerun_if_stale("agreement"),
        gravity=f"{OUT}/coefficients/gravity.nc",
        relief=f"{OUT}/inputs/relief.nc",
    output:
        agreement=f"{OUT}/inputs/agreement.csv",
    log:
        f"{OUT}/logs/agreement.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 1900),
        runtime=runtime(2, 10),
    params:
        settings=settings_for(),
        code=PHYSICS,
    script:
        "../scripts/agreement.py"
