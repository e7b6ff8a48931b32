"""Write the tables of one paper as it lays them out, with this run's values alone."""

from pathlib import Path

from isostasy.papers.published import read_published
from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue
from isostasy.reporting.tables import files

job = Job(globals())

# The outputs lie in plain/, within the folder of all tables.
folder = Path(job.output_paths["plain"][0]).parents[1]

tables = catalogue.collect(job.inputs, job.input_paths)
printed = read_published(job.input_paths["published"])
files.write_plain(folder, tables, job.settings, printed)
