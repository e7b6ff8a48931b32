# The tables, each as CSV, Markdown and LaTeX. Every file is an output, and so a target, and its job reads only the
# results behind it. The tables of one paper share a job, but its plain tables have another, since they need
# nothing from the inputs of the paper's time.

# The settings that the captions name.
CAPTION = ["degree", "inputs.gravity", "inputs.relief"]
RUMMEL_CAPTION = [*CAPTION, "airy.geometry", "airy.depth_km"]
TENZER_CAPTION = [
    *CAPTION,
    "inputs.ice",
    "inputs.sediments",
    "stripping.topography",
    "stripping.bathymetry",
    "stripping.ice",
    "stripping.sediments",
    "vmm.geometry",
    "vmm.density_contrast",
    "vmm.normal_depth_km",
]


rule tables_rummel:
    """Write the tables of Rummel et al. (1988), with the published values beside ours."""
    input:
        rerun_if_stale("tables_rummel"),
        rummel=f"{OUT}/studies/rummel",
        regional=f"{OUT}/airy/regional.csv",
        period_tables=f"{OUT}/studies/period/rummel",
        trials=f"{OUT}/studies/period/rummel_trials.csv",
        published=PUBLISHED,
    output:
        files=RUMMEL_COMPARED,
        period=period_table_files(RUMMEL_PRINTED),
    log:
        f"{OUT}/logs/tables_rummel.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 250),
        runtime=runtime(2, 2),
    params:
        settings=settings_for(
            *RUMMEL_CAPTION, "period.rummel_gravity", "period.rummel_relief"
        ),
        code=PRESENTATION,
    script:
        "../scripts/tables_of_paper.py"


use rule tables_rummel as tables_moritz with:
    input:
        rerun_if_stale("tables_moritz"),
        moritz=f"{OUT}/studies/moritz",
        moritz_solvers=f"{OUT}/studies/moritz_solvers",
        trials=f"{OUT}/studies/period/moritz_trials.csv",
        published=PUBLISHED,
    output:
        files=MORITZ_COMPARED,
        period=period_table_files(MORITZ_PRINTED),
    log:
        f"{OUT}/logs/tables_moritz.log",
    params:
        settings=settings_for(*CAPTION, "period.rummel_gravity", "period.rummel_relief"),
        code=PRESENTATION,


use rule tables_rummel as tables_sjoberg with:
    input:
        rerun_if_stale("tables_sjoberg"),
        sjoberg=f"{OUT}/studies/sjoberg",
        closed_loop=f"{OUT}/moho/closed_loop.csv",
        published=PUBLISHED,
    output:
        files=SJOBERG_COMPARED,
        plain=plain_table_files(SJOBERG_PRINTED),
        period=period_table_files(SJOBERG_PRINTED),
    log:
        f"{OUT}/logs/tables_sjoberg.log",
    params:
        settings=settings_for("degree"),
        code=PRESENTATION,


use rule tables_rummel as tables_tenzer with:
    input:
        rerun_if_stale("tables_tenzer"),
        tenzer=f"{OUT}/studies/tenzer",
        tenzer_sweep=f"{OUT}/studies/period/tenzer_sweep",
        period_tables=f"{OUT}/studies/period/tenzer",
        trials=f"{OUT}/studies/period/tenzer_trials.csv",
        published=PUBLISHED,
    output:
        files=TENZER_COMPARED,
        period=period_table_files(TENZER_PRINTED),
    log:
        f"{OUT}/logs/tables_tenzer.log",
    params:
        settings=settings_for(
            *TENZER_CAPTION, "period.tenzer_gravity", "period.tenzer_relief"
        ),
        code=PRESENTATION,


rule plain_tables_rummel:
    """Write the tables of Rummel et al. (1988) as they lay them out, with this run's values alone."""
    input:
        rerun_if_stale("plain_tables_rummel"),
        rummel=f"{OUT}/studies/rummel",
        published=PUBLISHED,
    output:
        plain=plain_table_files(RUMMEL_PRINTED),
    log:
        f"{OUT}/logs/plain_tables_rummel.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(170, 170),
        runtime=runtime(1, 1),
    params:
        settings=settings_for(*RUMMEL_CAPTION),
        code=PRESENTATION,
    script:
        "../scripts/tables_plain.py"


use rule plain_tables_rummel as plain_tables_moritz with:
    input:
        rerun_if_stale("plain_tables_moritz"),
        moritz=f"{OUT}/studies/moritz",
        published=PUBLISHED,
    output:
        plain=plain_table_files(MORITZ_PRINTED),
    log:
        f"{OUT}/logs/plain_tables_moritz.log",
    params:
        settings=settings_for(*CAPTION),
        code=PRESENTATION,


use rule plain_tables_rummel as plain_tables_tenzer with:
    input:
        rerun_if_stale("plain_tables_tenzer"),
        tenzer=f"{OUT}/studies/tenzer",
        published=PUBLISHED,
    output:
        plain=plain_table_files(TENZER_PRINTED),
    log:
        f"{OUT}/logs/plain_tables_tenzer.log",
    params:
        settings=settings_for(*TENZER_CAPTION),
        code=PRESENTATION,


rule table:
    """Write one table that belongs to no paper."""
    input:
        rerun_if_stale("table"),
        result=lambda wildcards: RESULT_BY_TABLE[wildcards.table],
    output:
        files=table_files("{table}"),
    log:
        f"{OUT}/logs/tables/{{table}}.log",
    wildcard_constraints:
        table=one_of(RESULT_BY_TABLE),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(250, 250),
        runtime=runtime(2, 2),
    params:
        settings=settings_for(*CAPTION),
        code=PRESENTATION,
    script:
        "../scripts/tables_of_result.py"


rule tables_index:
    """List the caption of every table."""
    input:
        rerun_if_stale("tables_index"),
        files=TABLES,
    output:
        captions=f"{OUT}/tables/index.json",
    log:
        f"{OUT}/logs/tables_index.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(170, 170),
        runtime=runtime(1, 1),
    params:
        settings=settings_for(),
        code=PRESENTATION,
    script:
        "../scripts/tables_index.py"


# This job runs only if the folder itself is asked for, as a target or as the input of a parent workflow's rule.
# update() keeps Snakemake from emptying the folder first. Snakemake lets other jobs write into the folder of a job
# only if that job also writes the first file there by name, which is why `stamp` begins with a dot.
rule tables_folder:
    """Stand for the whole folder of tables, once every table is in it."""
    input:
        rerun_if_stale("tables_folder"),
        files=TABLES,
        captions=f"{OUT}/tables/index.json",
    output:
        folder=update(directory(f"{OUT}/tables")),
        stamp=f"{OUT}/tables/.complete",
    log:
        f"{OUT}/logs/tables_folder.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(170, 170),
        runtime=runtime(1, 1),
    params:
        settings=settings_for(),
        code=PRESENTATION,
    script:
        "../scripts/tables_folder.py"
