"""Expand the equivalent rock height, its square and its cube in spherical harmonics."""

from isostasy.compensation import airy
from isostasy.files.store import Variable
from isostasy.pipeline.job import Job

job = Job(globals())
density = job.settings["density"]
height = airy.equivalent_rock_height(job["relief"]["surface"], density["crust"], density["water"])
powers = enumerate(airy.relief_powers(height, job.settings["degree"]), 1)
job.save("powers", {f"power_{k}": Variable(values, "1", f"(equivalent rock height / R)^{k}") for k, values in powers})
