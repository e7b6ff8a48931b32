"""Test Moritz's Moho solvers on a known Moho, with its low degrees and without."""

from isostasy.numerics.units import KM
from isostasy.papers.moritz import low_degrees
from isostasy.pipeline.job import Job

job = Job(globals())
job.outputs.moritz_solvers = {
    "moritz_solvers": low_degrees.table(job.inputs.crust1.moho_depth * KM)
}
