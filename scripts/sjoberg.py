"""Test the claims of Sjöberg (2009), and run every solver in a closed loop.

In that test, a solver recovers CRUST1.0's Moho from that Moho's own gravity.
"""

from isostasy.numerics.units import KM
from isostasy.papers.sjoberg import experiments
from isostasy.pipeline.job import Job

job = Job(globals())

true_moho = job.inputs.crust1.moho_depth * KM
closed_loop, tables = experiments.run(true_moho)
job.outputs.closed_loop = closed_loop
job.outputs.sjoberg = tables
