"""Write one result that belongs to no paper as a table in CSV, Markdown and LaTeX."""

from pathlib import Path

from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue, tables

job = Job(globals())
name = job.wildcards["table"]
folder = Path(job.output_paths["files"][0]).parent

tables.write(folder, {name: catalogue.of_result(name, job.inputs.result)})
