"""Write every table as CSV, Markdown and LaTeX, with the published values and those of the period beside ours."""

from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue, tables

job = Job(globals())
tables.write(job.outputs.tables, catalogue.collect(job.inputs, job.settings), tables.read_cells(job.inputs.cells))
