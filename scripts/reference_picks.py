"""Read seismic picks, refer them to sea level, and list the rows that could not be used."""

import pandas as pd

from isostasy.files.readers.picks import read_picks
from isostasy.files.store import Record
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement, decluster

job = Job(globals())
path, options = job.source()
datum = options.pop("datum")
picks = read_picks(path, **options)
if picks.attrs["skipped"]:
    job.warn(f"all skipped rows are in {job.output_paths['skipped_rows']}")
surface, cells = job.inputs.relief.surface, decluster.cell_medians(picks)
agreement.require_matching_moho(path, cells["lon"].values, cells["lat"].values, cells["depth_km"].values * KM, surface)
job.log(f"{len(picks)} picks from the columns {picks.attrs['columns']}")
job.outputs.skipped_rows = pd.DataFrame(picks.attrs["skipped"], columns=["line", "cause"])
picks.attrs = {}
job.outputs.reference = decluster.below_sea_level(picks, datum, surface)
job.outputs.record = Record()
