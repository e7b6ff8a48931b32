"""Estimate the depth of compensation by degree under criteria I-III, and fit the regional models."""

import numpy as np
import pandas as pd

from isostasy.compensation import airy, criteria, vening_meinesz
from isostasy.constants import KM
from isostasy.pipeline.job import Job

job = Job(globals())
density, potential = job.settings["density"], job["gravity"]["disturbing"]
model = airy.Airy(density["crust"], density["mantle"])
powers = np.stack(list(job["powers"].values())[: job.settings["airy"]["terms"]])
height = airy.equivalent_rock_height(job["relief"]["surface"], density["crust"], density["water"])
fits = {name: vening_meinesz.fit(potential, height, model, name, len(powers)) for name in ("gaussian", "plate")}
fits["gaussian, joint fit"] = vening_meinesz.fit(potential, height, model, "gaussian", len(powers), joint=True)

depths = criteria.compensation_depths(potential, powers, model)
depths.insert(4, "vening_meinesz_km", fits["gaussian"].equivalent_depths(len(depths) + 1)[2:] / KM)
job.save("depths", depths)
columns = ["smoother", "depth_km", "b", "rigidity_n_m", "elastic_thickness_km"]
rows = [(name, fit.depth / KM, fit.width, fit.rigidity, fit.elastic_thickness / KM) for name, fit in fits.items()]
job.save("regional", pd.DataFrame(rows, columns=columns))
