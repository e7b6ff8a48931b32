# Parameter sweeps.


rule sweeps:
    """Target: every sweep's table and figure."""
    input:
        plan.sweep_tables.values(),
        f"{OUT}/figures/sweeps",


rule sweep_batch:
    """Score a batch of members that share their inputs."""
    input:
        unpack(plan.batch_inputs),
    output:
        table=f"{OUT}/sweeps/batches/{{sweep}}/{{batch}}.csv",
    log:
        f"{OUT}/logs/sweeps/{{sweep}}/{{batch}}.log",
    conda:
        "../envs/environment.yaml"
    threads: plan.threads
    resources:
        mem_mb=plan.memory("sweep_batch"),
        runtime=plan.runtime("sweep_batch"),
    params:
        job=plan.batch_job,
    script:
        "../scripts/sweep_batch.py"


rule sweep_table:
    """The table of a list or a Latin hypercube."""
    input:
        unpack(plan.sweep_provenance),
        batches=plan.batch_files,
    output:
        table=f"{OUT}/sweeps/{{sweep}}.csv",
    log:
        f"{OUT}/logs/sweeps/{{sweep}}.log",
    wildcard_constraints:
        sweep=plan.sweep_pattern(grid=False),
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("sweep_table"),
        runtime=plan.runtime("sweep_table"),
    params:
        job=plan.sweep_job,
    script:
        "../scripts/sweep_table.py"


use rule sweep_table as sweep_cube with:
    output:
        table=f"{OUT}/sweeps/{{sweep}}.csv",
        cube=f"{OUT}/sweeps/{{sweep}}.nc",
    wildcard_constraints:
        sweep=plan.sweep_pattern(grid=True),
