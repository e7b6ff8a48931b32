"""Recompute the tables and maps of Tenzer and Bagherbandi (2012)."""

from isostasy.pipeline.job import Job
from isostasy.studies import tenzer

job = Job(globals())
tables, maps = tenzer.run(job, job.settings)
job.save("tables", tables)
job.save("maps", maps)
