"""Read a global or regional Moho grid, as means over the cells on which models are compared."""

import numpy as np

from isostasy.constants import KM
from isostasy.errors import InputError
from isostasy.files.readers.fields import read_field
from isostasy.files.store import Variable
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
path, options = job.source()
depth, _ = read_field(path, "Moho depth", scores.ROWS, **options)
if np.isnan(depth).all():
    raise InputError(f"{path}: does not cover half of any 1° cell; give it a 'datum' to use its points as picks")
job.save("grid", {"moho_depth": Variable(depth / KM, "km", "depth of the Moho below sea level")})
