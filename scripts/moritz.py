"""Recompute the tables and maps of Moritz (1990)."""

from isostasy.pipeline.job import Job
from isostasy.studies import moritz

job = Job(globals())
tables, maps = moritz.run(job, job.settings)
job.save("tables", tables)
job.save("maps", maps)
