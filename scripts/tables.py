"""Write every table as CSV, Markdown and LaTeX, with the published values beside ours."""

from isostasy.papers.published import read_published
from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue, tables

job = Job(globals())
tables.write(job.outputs.tables, catalogue.collect(job.inputs, job.settings), read_published(job.inputs.published))
