"""Invert gravity for the Moho with the exact forward model, and spread an ensemble about it."""

import pandas as pd

from isostasy.constants import KM
from isostasy.files.store import Variable
from isostasy.moho import exact
from isostasy.numerics import grids
from isostasy.pipeline import mohos
from isostasy.pipeline.job import Job

job = Job(globals())
options, rows = job.settings["exact"], job.settings["output_rows"]
model, scalars = mohos.exact_model(job, job.settings), mohos.exact_scalars(job, job.settings)
solution = model.solve(scalars, options["tolerance_m"], options["max_iterations"])
depth = model.grid(solution.require("the exact inversion"), rows)
sigma = exact.ensemble_sigma(model.truncated(360), scalars, options["ensemble"], rows, job.settings["seed"])

used = {}
if fitted := int(job["scalars"]["fitted"].sum()):
    used[options["calibration"]] = f"{fitted} scalars are fitted to this reference"
    used[{"crust1": "crust2", "crust2": "crust1"}[options["calibration"]]] = (
        "fitted to the other CRUST model, which shares data"
    )
if options["crystalline"]:
    used = dict.fromkeys(
        ("crust1", "crust2"), "NOT INDEPENDENT: the stripped crystalline layers end at the CRUST1.0 Moho"
    )
variables = mohos.depth_variable(depth / KM) | {
    "moho_sigma": Variable(sigma / KM, "km", "spread of the Moho over the uncertain scalars; not its whole error"),
    "density_contrast": Variable(
        exact.contrast(scalars, grids.to_rows(model.smooth_continent, rows)), "kg m-3", "assumed contrast"
    ),
}
limited = int((depth <= grids.to_rows(model.shallowest, rows)).sum())
job.save("moho", variables, scalars=scalars, used=used, iterations=solution.iterations, cells_at_least_depth=limited)
job.save("convergence", pd.DataFrame({"iteration": range(1, solution.iterations + 1), "rms_change_m": solution.steps}))
