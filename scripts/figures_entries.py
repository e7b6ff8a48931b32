"""Draw each later entry of an input beside the layer under it."""

from isostasy.files import comparisons
from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.entries import draw

job = Job(globals())
settings = job.settings

# Each rule that reads lists of files has left a folder of comparisons, often empty.
entries = []
for tables in job.inputs.all_compared.values():
    entries += comparisons.from_tables(tables)

coast = job.inputs.relief.surface if settings.is_earth else None
style.save(job.outputs.folder, draw(entries, coast), pdf=settings.figures.pdf)
