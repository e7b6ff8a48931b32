"""Read seismic picks, refer them to sea level, and list the rows that could not be used."""

from pathlib import Path
from typing import Any

import pandas as pd

from isostasy.files.readers.picks import read_picks
from isostasy.files.store import Record
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline import config
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement, decluster, pick_tables

job = Job(globals())
surface, name = job.inputs.relief.surface, job.wildcards["name"]


def read(
    path: str, options: dict[str, Any]
) -> tuple[pd.DataFrame, list[tuple[int, str]]]:
    """The picks of one table, and the line and the cause of each row that is skipped."""
    datum = options.pop("datum")
    picks = read_picks(path, **options)
    skipped, columns = picks.attrs.pop("skipped"), picks.attrs.pop("columns")
    job.log(f"{path}: {len(picks)} picks from the columns {columns}")
    if datum == "sea_level" and "thick" in str(columns["depth"]).lower():
        job.warn(
            f"{path}: '{columns['depth']}' is taken as a depth below sea level; a thickness has 'datum: surface'"
        )

    cells = decluster.cell_medians(picks)
    lon, lat, depth = (
        cells[column].to_numpy() for column in ("lon", "lat", "depth_km")
    )
    agreement.require_matching_moho(path, lon, lat, depth * KM, surface)
    height = grids.sample(surface, picks["lon"], picks["lat"])
    impossible = agreement.above_the_floor(
        path, picks["depth_km"].to_numpy() * KM, height, datum
    )
    skipped += [
        (line, "lies above the sea floor") for line in picks["line"][impossible]
    ]
    return decluster.below_sea_level(picks[~impossible], datum, surface), skipped


given: list[Any] = (
    config.entries(job.settings.inputs.picks)
    if name == "picks"
    else [job.settings.references[name]]
)
stems = [Path(entry.path).stem for entry in given]
titles = [
    stem if stems.count(stem) == 1 else f"{stem}_{i + 1}"
    for i, stem in enumerate(stems)
]
tables, skipped = {}, []
for title, entry in zip(titles, job.sources(given), strict=True):
    tables[title], rows = read(*entry)
    skipped += [(title, *row) for row in rows]
picks, repeated = pick_tables.join(tables)
for row in repeated.itertuples():
    skipped.append(
        (
            row.table,
            row.line,
            f"its station stands in {row.replaced_by} too, which is used",
        )
    )

if skipped:
    job.warn(
        f"all {len(skipped)} skipped rows are in {job.output_paths['skipped_rows']}"
    )
needless = ["table"] if len(tables) == 1 else []
job.outputs.skipped_rows = pd.DataFrame(
    sorted(skipped), columns=["table", "line", "cause"]
).drop(columns=needless)
job.outputs.reference = picks.drop(columns=needless)
job.outputs.record = Record()
