# Parameter sweeps.


rule sweep_batch:
    """Score a batch of members that share their inputs."""
    input:
        unpack(sweeps.batch_inputs),
    output:
        batch=f"{OUT}/sweeps/batches/{{sweep}}/{{batch}}.csv",
    log:
        f"{OUT}/logs/sweeps/{{sweep}}/{{batch}}.log",
    conda:
        "../envs/environment.yaml"
    threads: sweeps.request.threads
    resources:
        mem_mb=sweeps.request.mem_mb,
        runtime=sweeps.request.runtime,
    params:
        job=sweeps.batch_job,
    script:
        "../scripts/sweep_batch.py"


rule sweep_table:
    """The table of a list or a Latin hypercube."""
    input:
        unpack(sweeps.table_inputs),
    output:
        sweep=f"{OUT}/sweeps/{{sweep}}.csv",
    log:
        f"{OUT}/logs/sweeps/{{sweep}}.log",
    wildcard_constraints:
        sweep=sweeps.pattern(grid=False),
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("sweep_table").mem_mb,
        runtime=plan.request("sweep_table").runtime,
    params:
        job=sweeps.table_job,
    script:
        "../scripts/sweep_table.py"


use rule sweep_table as sweep_cube with:
    output:
        sweep=f"{OUT}/sweeps/{{sweep}}.csv",
        cube=f"{OUT}/sweeps/{{sweep}}.nc",
    wildcard_constraints:
        sweep=sweeps.pattern(grid=True),


rule sweep_spread:
    """On other bodies: the mean and the spread of the crust over the admissible members."""
    input:
        unpack(sweeps.table_inputs),
    output:
        spread=f"{OUT}/sweeps/spread/{{sweep}}.nc",
    log:
        f"{OUT}/logs/sweeps/spread/{{sweep}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.request("sweep_table").mem_mb,
        runtime=plan.request("sweep_table").runtime,
    params:
        job=plan.stage_job("sweep_spread"),
    script:
        "../scripts/sweep_spread.py"
