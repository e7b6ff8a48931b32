"""Fit the scalars of the gravity-only Moho, and score that fit on withheld blocks."""

import pandas as pd

from isostasy.constants import KM
from isostasy.moho import calibration, exact
from isostasy.numerics import grids
from isostasy.pipeline import mohos
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
options = job.settings["exact"]
reference = grids.to_rows(job[options["calibration"]]["moho_depth"], scores.ROWS) * KM
fit = calibration.fit(mohos.exact_model(job, job.settings), reference, *calibration.start(options))
withheld, folds = calibration.cross_validate(fit, options["block_deg"], job.settings["seed"])

table = pd.DataFrame({"name": list(exact.SCALARS), "unit": [kind.unit for kind in exact.SCALARS.values()]})
table["value"] = table["name"].map(fit.scalars)
table["fitted"] = table["name"].isin(fit.free)
table["fold_std"] = pd.DataFrame(folds).std().to_numpy().round(8)
table["search_from"], table["search_to"], table["ensemble_std"] = zip(
    *((kind.lowest, kind.highest, kind.spread) for kind in exact.SCALARS.values()), strict=True
)
table["on_limit"] = [name in fit.free and calibration.on_limit(name, fit.scalars[name]) for name in table["name"]]
for name in table["name"][table["on_limit"]]:
    job.warn(f"the fitted exact.{name}, {fit.scalars[name]:.4g}, is on the limit of its search")
job.save("scalars", table)
job.save("withheld", mohos.depth_variable(withheld / KM))
