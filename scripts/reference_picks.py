"""Read seismic picks, refer them to sea level, and list the rows that could not be used."""

import pandas as pd

from isostasy.files.readers.picks import read_picks
from isostasy.files.store import Record
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement, decluster

job = Job(globals())
path, options = job.source()
datum = options.pop("datum")
picks = read_picks(path, **options)
skipped, columns = picks.attrs.pop("skipped"), picks.attrs.pop("columns")
if datum == "sea_level" and "thick" in str(columns["depth"]).lower():
    job.warn(f"{path}: '{columns['depth']}' is taken as a depth below sea level; for a thickness, 'datum' is surface")

surface, cells = job.inputs.relief.surface, decluster.cell_medians(picks)
agreement.require_matching_moho(path, cells["lon"].values, cells["lat"].values, cells["depth_km"].values * KM, surface)
height = grids.sample(surface, picks["lon"], picks["lat"])
impossible = agreement.above_the_floor(path, picks["depth_km"].values * KM, height, datum)
skipped += [(line, "lies above the sea floor") for line in picks["line"][impossible]]
picks = picks[~impossible]

if skipped:
    job.warn(f"all {len(skipped)} skipped rows are in {job.output_paths['skipped_rows']}")
job.log(f"{len(picks)} picks from the columns {columns}")
job.outputs.skipped_rows = pd.DataFrame(sorted(skipped), columns=["line", "cause"])
job.outputs.reference = decluster.below_sea_level(picks, datum, surface)
job.outputs.record = Record()
