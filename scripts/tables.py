"""Write every table as CSV, Markdown and LaTeX.

Beside our values stand the published ones, and ours on inputs of the paper's time.
"""

from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue, tables

job = Job(globals())

our_tables = catalogue.collect(job.inputs, job.settings)
published_cells = tables.read_cells(job.input_paths["cells"])
tables.write(job.outputs.folder, our_tables, published_cells)
