"""Read a global or regional Moho grid, as means over the cells on which models are compared."""

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.fields import read_field
from isostasy.moho.results import Moho
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
path, options = job.source()
depth, _ = read_field(path, "Moho depth", scores.ROWS, **options)
if np.isnan(depth).all():
    raise InputError(f"{path}: does not cover half of any 1° cell; give it a 'datum' to use its points as picks")
job.outputs.reference = Moho(moho_depth=depth / KM)
