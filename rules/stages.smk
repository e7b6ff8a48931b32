# One rule for each stage that isostasy/pipeline/artifacts.py declares. `snakemake --list-rules` describes them.

from isostasy.pipeline import usage


def flagged(stage, file):
    """An output's path, marked if it is a folder or belongs in Snakemake's own report."""
    path, caption = f"{OUT}/{plan.prefix(stage)}{file.path}", f"captions/{file.caption}.rst"
    if "." in file.path:
        return report(path, caption=caption, category="Results") if file.caption else path
    if file.caption:
        return report(directory(path), patterns=["{table}.csv"], caption=caption, category="Tables")
    return directory(path)


for stage, files in plan.stages.items():

    rule:
        name:
            stage
        input:
            unpack(plan.stage_inputs(stage)),
            ancient(plan.gate(stage)),
        output:
            **{name: flagged(stage, file) for name, file in files.items()},
        log:
            f"{OUT}/logs/{plan.prefix(stage)}{stage}.log",
        priority: plan.request(stage).priority
        conda:
            "../envs/environment.yaml"
        threads: plan.request(stage).threads
        resources:
            mem_mb=plan.request(stage).mem_mb,
            runtime=plan.request(stage).runtime,
        params:
            job=plan.stage_job(stage),
        script:
            "../scripts/{params.job[script]}.py"

    if workflow.modifier.avail_rulename(stage):  # a parent workflow may leave it out, or rename it
        made = workflow.get_rule(workflow.modifier.modify_rulename(stage))
        made.docstring = usage.purpose(stage)
        made.script = f"../scripts/{stage}.py"  # for Snakemake's report, which fills in no params
