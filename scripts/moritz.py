"""Recompute the tables and maps of Moritz (1990)."""

from isostasy.papers.moritz import experiments as moritz
from isostasy.pipeline.job import Job

job = Job(globals())
tables, maps = moritz.run(job, job.settings)
job.save("tables", tables)
job.save("maps", maps)
