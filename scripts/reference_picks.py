"""Read seismic picks, refer them to sea level, and list the rows that are left out.

A *pick* is a seismic estimate of the Moho's depth at one place. The job reads the picks
of one *reference*, a named set of seismic depths that the models are compared with.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from isostasy.files.readers.tables.picks import read_picks
from isostasy.files.store import Record
from isostasy.numerics import grids
from isostasy.numerics.units import KM
from isostasy.pipeline import config
from isostasy.pipeline.job import Job
from isostasy.scoring import agreement, decluster, pick_tables

job = Job(globals())
surface = job.inputs.relief.surface


class SkippedRow(NamedTuple):
    """A row that gives no pick: its table's title, its line number, and the reason."""

    table: str
    line: int
    cause: str


def unique_titles(paths: list[str]) -> list[str]:
    """Name each table after its file, adding its position to a name that repeats."""
    stems = [Path(path).stem for path in paths]
    titles = []
    for number, stem in enumerate(stems, start=1):
        is_unique = stems.count(stem) == 1
        titles.append(stem if is_unique else f"{stem}_{number}")
    return titles


def read_table(
    title: str, path: str, options: dict[str, Any]
) -> tuple[pd.DataFrame, list[SkippedRow]]:
    """Return one table's picks, in km below sea level, and the rows that it skips.

    ``options`` are those of `read_picks`, and a ``datum`` that says from where the
    file's depths count: ``"sea_level"``, or the solid ``"surface"`` for thicknesses.
    The picks have the columns of `read_picks`, among them ``lon`` and ``lat`` in
    degrees, ``depth_km``, and the number of their ``line`` in the file.
    """
    datum = options.pop("datum")
    picks = read_picks(path, **options)

    # The reader attaches the lines that it could not use, and the columns that it read.
    unreadable = picks.attrs.pop("skipped")
    skipped = [SkippedRow(title, line, cause) for line, cause in unreadable]

    # Say which columns were read. A heading may speak of a thickness, or of a depth
    # below the surface. It then gets a warning if the datum is sea level.
    columns = picks.attrs.pop("columns")
    job.log(f"{path}: {len(picks)} picks from the columns {columns}")
    depth_column = str(columns["depth"])
    if datum == "sea_level" and re.search("thick|surface", depth_column.lower()):
        job.warn(
            f"{path}: '{depth_column}' is taken as a depth below sea level; a "
            "thickness has 'datum: surface'"
        )

    # Refuse a table whose coordinates look wrong: its depths match the relief only
    # after a change such as swapping longitude and latitude. A median for each 1° cell
    # keeps a dense survey from deciding this alone. The check is so rough that the
    # depths may count from either datum.
    cells = decluster.cell_medians(picks)
    agreement.require_matching_moho(
        path,
        lon=cells["lon"].to_numpy(),
        lat=cells["lat"].to_numpy(),
        depth=cells["depth_km"].to_numpy() * KM,
        surface=surface,
    )

    # Leave out the picks whose Moho would lie above the sea floor or the land. The
    # check refuses the whole table if most of its depths leave no room for a crust.
    # With the datum "surface", it neither leaves out nor refuses anything.
    depth = picks["depth_km"].to_numpy() * KM
    height = grids.sample(surface, picks["lon"], picks["lat"])
    is_impossible = agreement.is_above_sea_floor(path, depth, height, datum)
    for line in picks["line"][is_impossible]:
        skipped.append(SkippedRow(title, line, "lies above the sea floor"))

    usable_picks = decluster.below_sea_level(picks[~is_impossible], datum, surface)
    return usable_picks, skipped


# The reference named "picks" is the user's own, from the config key inputs.picks, which
# may list several tables. Any other reference is one table under the key references.
name = job.wildcards["name"]
entries: list[Any]
if name == "picks":
    entries = config.entries(job.settings.inputs.picks)
else:
    entries = [job.settings.references[name]]
titles = unique_titles([entry.path for entry in entries])

# For each entry of the config, `job.sources` gives the file's path and its options.
tables = {}
skipped_rows = []
for title, (path, options) in zip(titles, job.sources(entries), strict=True):
    tables[title], skipped_in_table = read_table(title, path, options)
    skipped_rows.extend(skipped_in_table)

# A station that appears in several tables is taken from the last of them.
all_picks, replaced_picks = pick_tables.join(tables)
for pick in replaced_picks.itertuples():
    cause = f"its station stands in {pick.replaced_by} too, which is used"
    skipped_rows.append(SkippedRow(pick.table, pick.line, cause))

# The reader's own warnings name only the first few rows, so point to the full list.
if skipped_rows:
    skipped_path = job.output_paths["skipped_rows"]
    job.warn(f"all {len(skipped_rows)} skipped rows are in {skipped_path}")

skipped_table = pd.DataFrame(sorted(skipped_rows), columns=SkippedRow._fields)

# The column that names each row's table is of use only if there are several.
if len(tables) == 1:
    skipped_table = skipped_table.drop(columns="table")
    all_picks = all_picks.drop(columns="table")
job.outputs.skipped_rows = skipped_table
job.outputs.reference = all_picks

# A CSV file has no room for its provenance, so an empty netCDF file carries that.
job.outputs.record = Record()
