"""Recompute the tables and maps of Rummel et al. (1988)."""

from isostasy.pipeline.job import Job
from isostasy.studies import rummel

job = Job(globals())
tables, maps = rummel.run(job, job.settings)
job.save("tables", tables)
job.save("maps", maps)
