"""Test the claims of Sjöberg (2009), and recover CRUST1.0's Moho with every solver."""

from isostasy.numerics.units import KM
from isostasy.papers.sjoberg import experiments
from isostasy.pipeline.job import Job

job = Job(globals())

true_moho = job.inputs.crust1.moho_depth * KM
closed_loop, tables = experiments.run(true_moho)
job.outputs.closed_loop = closed_loop
job.outputs.sjoberg = tables
