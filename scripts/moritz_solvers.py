"""Tabulate how well Moritz's solvers recover CRUST1.0's Moho from its own gravity.

The test is made on the whole field, and again without its low degrees.
"""

from isostasy.numerics.units import KM
from isostasy.papers.moritz import low_degrees
from isostasy.pipeline.job import Job

job = Job(globals())

true_moho = job.inputs.crust1.moho_depth * KM
job.outputs.moritz_solvers = {"moritz_solvers": low_degrees.solvers_table(true_moho)}
