"""Compare every Moho with every reference, and say where a model has seen its reference."""

import pandas as pd

from isostasy.numerics import grids
from isostasy.pipeline import mohos
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
settings = job.settings
surface = grids.to_rows(job["relief"]["surface"], scores.ROWS)
depths = {name: job[name]["moho_depth"] for name in settings["models"]}
references = {name: mohos.reference(job[f"reference_{name}"]) for name in settings["reference_names"]}
rows = []
for model, depth in depths.items():
    for name, reference in references.items():
        note = job[model].attrs["used"].get("picks" if name in settings["same_as_picks"] else name, "")
        found = scores.compare(depth, reference, surface, settings["region"])
        rows += [{"model": model, "reference": name, **row, "note": note} for row in found]
job.save("comparison", pd.DataFrame(rows))
job.save("correlation", scores.degree_correlation(depths, references, settings["degree"]))
