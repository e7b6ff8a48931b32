# Tables, figures and the report.


rule tables:
    """Every table as CSV, Markdown and LaTeX."""
    input:
        **deliverables.table_inputs(plan),
    output:
        tables=report(
            directory(f"{OUT}/tables"), patterns=["{table}.csv"], caption="captions/table.rst", category="Tables"
        ),
    log:
        f"{OUT}/logs/tables.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("tables"),
        runtime=plan.runtime("tables"),
    params:
        job=plan.job("tables"),
    script:
        "../scripts/tables.py"


rule figures:
    """One group of figures."""
    input:
        unpack(deliverables.figure_inputs(plan)),
    output:
        figures=report(
            directory(f"{OUT}/figures/{{group}}"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="Figures",
            subcategory="{group}",
        ),
    log:
        f"{OUT}/logs/figures/{{group}}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("figures"),
        runtime=plan.runtime("figures"),
    params:
        job=deliverables.figure_job(plan),
    script:
        "../scripts/figures.py"


rule report:
    """The report, as one offline page."""
    input:
        **deliverables.report_inputs(plan),
    output:
        report=f"{OUT}/report.html",
        summary=f"{OUT}/summary.txt",
        manifest=f"{OUT}/manifest.json",
    log:
        f"{OUT}/logs/report.log",
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=plan.memory("report"),
        runtime=plan.runtime("report"),
    params:
        job=plan.job("report", uses=["reporting/report.html"], config=plan.config),
    script:
        "../scripts/report.py"
