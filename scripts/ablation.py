"""Show what each ingredient of the gravity-only Moho buys."""

from isostasy.moho import ablation
from isostasy.numerics import grids
from isostasy.pipeline import mohos
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
references = {name: grids.to_rows(job[name]["moho_depth"], scores.ROWS) for name in ("crust1", "crust2")}
model, scalars = mohos.exact_model(job, job.settings), mohos.exact_scalars(job, job.settings)
job.save("table", ablation.table(model, scalars, job.settings["exact"], references, job.settings["seed"]))
