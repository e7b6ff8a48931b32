"""The tables of a run: those of the papers, and the result files that are tables too."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from isostasy.files.store import Table, Tables

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.receipts import Paths

_FOLDERS_OF_TABLES = (
    "rummel",
    "moritz",
    "sjoberg",
    "tenzer",
    "tenzer_sweep",
    "moritz_solvers",
)

_TITLES = {
    "regional": "The fitted Vening Meinesz models, and the elastic plates that they stand for",
    "closed_loop": "Each solver's error on a known Moho",
    "comparison": "Each Moho minus each reference",
    "exact_scalars": "The scalars of the Moho without picks",
    "ablation": "RMS on withheld blocks when one ingredient is left out and the rest are fitted again",
    "ablation_by_setting": "The same by setting, km; grids are weighted by area",
    "exact_validation": "The misfit to the reference of the fit, by area",
    "geometry": "Both geometries by band of degrees: mean correlation with the relief, and median depth of compensation",
    "cross_validation": "Scores at 1° cell medians of the picks, in withheld blocks",
    "combined_covariance": "The fitted covariance of the picks' corrections",
    "forecast": "Scores at the picks that came after those trained on",
}


def _by_band(table: pd.DataFrame) -> pd.DataFrame:
    """The geometries over the 21 degrees below each of some round ones."""
    lmax, rows = int(table["degree"].max()), []
    for top in [
        *(
            degree
            for degree in (45, 90, 180, 360, 540, 720, 1080, 1440)
            if degree < lmax
        ),
        lmax,
    ]:
        part = table[table["degree"].between(top - 20, top)]
        row = {"degrees": f"{part['degree'].min()}-{top}"}
        row |= {
            f"correlation, {name}": part[f"{name}_correlation"].mean()
            for name in ("sphere", "ellipsoid")
        }
        for k, criterion in enumerate(("I", "II", "III"), 1):
            row |= {
                f"criterion {criterion}, {name} (km)": part[
                    f"{name}_criterion_{k}_km"
                ].median()
                for name in ("sphere", "ellipsoid")
            }
        rows.append(row)
    return pd.DataFrame(rows)


def of_result(name: str, result: pd.DataFrame) -> Table:
    """Return the table that shows a result, whose name is a key of `_TITLES`."""
    if name == "geometry":
        result = _by_band(result)
    elif name == "ablation_by_setting":
        by_setting = result.pivot_table(
            "rms_km", ["reference", "case"], "setting", sort=False
        )
        result = by_setting.reset_index()
    return Table(_TITLES[name], result)


def collect(inputs: Artifacts, paths: Paths) -> Tables:
    """Return, by name, every table that a job's inputs hold. ``paths`` are theirs."""
    tables: Tables = {}
    for name in _FOLDERS_OF_TABLES:
        if name in paths:
            tables |= getattr(inputs, name)
    for name in _TITLES:
        if paths.get(name):
            tables[name] = of_result(name, getattr(inputs, name))
    return tables
