"""Write every table as CSV, Markdown and LaTeX, with the published values beside ours."""

from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue, scorecard, tables

job = Job(globals())
tables.write(job.output["tables"], catalogue.collect(job), scorecard.read_published(job.input["published"]))
