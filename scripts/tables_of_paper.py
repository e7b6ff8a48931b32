"""Write the tables of one paper as CSV, Markdown and LaTeX.

Beside our values stand the published ones, and ours on inputs of the paper's time.
"""

from pathlib import Path

from isostasy.papers import published
from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue
from isostasy.reporting.tables import files, side_by_side

job = Job(globals())
folder = Path(job.output_paths["files"][0]).parent

paper_tables = catalogue.collect(job.inputs, job.input_paths)

# Sjöberg's paper uses no data, and so has no trials on the inputs of its period.
trials = job.inputs.trials if "trials" in job.input_paths else None
printed_values = published.read_published(job.input_paths["published"])
cells = published.add_computed_values(printed_values, paper_tables, trials)

for name, table in paper_tables.items():
    values = side_by_side.add_published_columns(name, table, cells)
    files.write(folder, name, values, side_by_side.lay_out(name, table, cells))
