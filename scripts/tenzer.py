"""Recompute the tables and maps of Tenzer and Bagherbandi (2012)."""

from isostasy.papers.tenzer import experiments as tenzer
from isostasy.pipeline.job import Job

job = Job(globals())
tables, maps = tenzer.run(job, job.settings)
job.save("tables", tables)
job.save("maps", maps)
