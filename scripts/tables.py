"""Write every table as CSV, Markdown and LaTeX, with the published values and those of the period beside ours."""

from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue, tables

job = Job(globals())
published = tables.read_cells(job.input_paths["cells"])
tables.write(job.outputs.folder, catalogue.collect(job.inputs, job.settings), published)
