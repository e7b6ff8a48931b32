"""Recompute the tables and maps of Rummel et al. (1988)."""

from isostasy.papers.rummel import experiments as rummel
from isostasy.pipeline.job import Job

job = Job(globals())
tables, maps = rummel.run(job, job.settings)
job.save("tables", tables)
job.save("maps", maps)
