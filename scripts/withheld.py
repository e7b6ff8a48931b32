"""Predict the picks of withheld blocks of one size, with everything refitted in each fold."""

from isostasy.constants import KM
from isostasy.moho import calibration
from isostasy.numerics import grids
from isostasy.pipeline import mohos, seismic
from isostasy.pipeline.job import Job
from isostasy.scoring import scores
from isostasy.seismic import validation

job = Job(globals())
options, model = job.settings["exact"], mohos.exact_model(job, job.settings)
reference = grids.to_rows(job[options["calibration"]]["moho_depth"], scores.ROWS) * KM
fitted = calibration.Fit.at(model, reference, mohos.exact_scalars(job, job.settings), calibration.start(options)[1])
setting = seismic.setting(job, model, len(job["exact"]["moho_depth"]))
others = {"crust1": job["crust1"]["moho_depth"], "exact_sigma": job["exact"]["moho_sigma"]}
block, seed = int(job.wildcards["block"]), job.settings["seed"]
job.save("predictions", validation.withheld_predictions(model, fitted, setting, job["picks"], others, block, seed))
