"""Write one result that belongs to no paper as a table in CSV, Markdown and LaTeX."""

from pathlib import Path

from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue
from isostasy.reporting.tables import files

job = Job(globals())
name = job.wildcards["table"]
folder = Path(job.output_paths["files"][0]).parent

table = catalogue.of_result(name, job.inputs.result)
files.write_side_by_side(folder, {name: table}, job.settings)
