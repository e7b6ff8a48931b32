"""Write the tables of one paper as CSV, Markdown and LaTeX.

Beside our values stand the published ones, and ours on inputs of the paper's time. The
latter are also written alone, as the paper lays them out.
"""

from pathlib import Path

from isostasy.papers import layout, published
from isostasy.pipeline.job import Job
from isostasy.reporting import catalogue
from isostasy.reporting.tables import files

job = Job(globals())
settings = job.settings
folder = Path(job.output_paths["files"][0]).parent

tables = catalogue.collect(job.inputs, job.input_paths)
printed = published.read_published(job.input_paths["published"])

# Sjöberg's paper uses no data, and so has no trials on the inputs of its period.
trials = job.inputs.trials if "trials" in job.input_paths else None
cells = published.add_computed_values(printed, tables, trials)

# Moritz and Sjöberg only quote a few values, so the cells hold all of their periods.
if "period_tables" in job.input_paths:
    period_tables = job.inputs.period_tables
else:
    period_tables = {}
    for name, quoted in cells[cells["table"].isin(tables)].groupby("table"):
        values = quoted.set_index("row")["period_computed"].to_dict()
        period_tables[name] = layout.table_of_values(tables[name].title, values)

files.write_side_by_side(folder, tables, settings, cells, period_tables)
files.write_plain(folder, period_tables, settings, printed, of_period=True)

# A paper with a period has another job for these, which need not wait for that period.
if "plain" in job.output_paths:
    files.write_plain(folder, tables, settings, printed)
