"""Recover CRUST1.0's Moho with Moritz's solvers, with its low degrees and without."""

from isostasy.numerics.units import KM
from isostasy.papers.moritz import low_degrees
from isostasy.pipeline.job import Job

job = Job(globals())

true_moho = job.inputs.crust1.moho_depth * KM
job.outputs.moritz_solvers = {"moritz_solvers": low_degrees.solvers_table(true_moho)}
