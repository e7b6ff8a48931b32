"""Estimate the response of continents and of oceans by localised multitaper admittance."""

import numpy as np
import pandas as pd

from isostasy.compensation import admittance
from isostasy.constants import MGAL, RADIUS
from isostasy.field import gravity
from isostasy.numerics import grids, harmonics
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
lmax = min(harmonics.max_degree(job["gravity"]["disturbing"]), 180)
anomaly = gravity.anomaly(harmonics.resize(job["gravity"]["disturbing"], lmax))
height = RADIUS * harmonics.resize(job["powers"]["power_1"], lmax)
bare = admittance.uncompensated(lmax, job.settings["density"]["crust"])
land = grids.to_rows(job["relief"]["surface"], scores.ROWS) > -scores.SHELF_DEPTH
parts = []
for region, mask in (("continents", land), ("oceans", ~land)):
    degree, free_air, correlation, tapers = admittance.localised(
        anomaly, height, mask.astype(np.float64), min(14, lmax // 4)
    )
    columns = {"free_air_mgal_per_m": free_air / MGAL, "bouguer_mgal_per_m": (free_air - bare[degree]) / MGAL}
    parts.append(
        pd.DataFrame({"region": region, "degree": degree, **columns, "correlation": correlation, "tapers": tapers})
    )
job.save("table", pd.concat(parts))
