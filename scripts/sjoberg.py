"""Test every Moho solver on a known Moho, and the other claims of Sjöberg (2009)."""

from isostasy.constants import KM
from isostasy.papers.sjoberg import experiments as sjoberg
from isostasy.pipeline.job import Job

job = Job(globals())
closed_loop, tables = sjoberg.run(job["crust1"]["moho_depth"] * KM)
job.save("closed_loop", closed_loop)
job.save("tables", tables)
