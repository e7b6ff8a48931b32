"""Test every Moho solver on a known Moho, and the other claims of Sjöberg (2009)."""

from isostasy.numerics.units import KM
from isostasy.papers.sjoberg import experiments
from isostasy.pipeline.job import Job

job = Job(globals())
job.outputs.closed_loop, job.outputs.sjoberg = experiments.run(
    job.inputs.crust1.moho_depth * KM
)
