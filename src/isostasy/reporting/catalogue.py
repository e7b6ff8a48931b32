"""The tables of a run: those of the papers, and the result files that are tables too."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from isostasy.files.store import Table, Tables

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings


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


def collect(inputs: Artifacts, settings: Settings) -> Tables:
    """Every table, by name."""
    tables = (
        inputs.rummel
        | inputs.moritz
        | inputs.sjoberg
        | inputs.tenzer
        | inputs.tenzer_sweep
        | inputs.moritz_solvers
    )
    tables["regional"] = Table(
        "The fitted Vening Meinesz models, and the elastic plates that they stand for",
        inputs.regional,
    )
    tables["closed_loop"] = Table(
        "Each solver's error on a known Moho", inputs.closed_loop
    )
    tables["comparison"] = Table("Each Moho minus each reference", inputs.comparison)
    tables["exact_scalars"] = Table(
        "The scalars of the Moho without picks", inputs.exact_scalars
    )
    tables["ablation"] = Table(
        "RMS on withheld blocks when one ingredient is left out and the rest are fitted again",
        inputs.ablation,
    )
    tables["ablation_by_setting"] = Table(
        "The same by setting, km; grids are weighted by area",
        inputs.ablation_by_setting.pivot_table(
            "rms_km", ["reference", "case"], "setting", sort=False
        ).reset_index(),
    )
    tables["exact_validation"] = Table(
        "The misfit to the reference of the fit, by area", inputs.exact_validation
    )
    tables["geometry"] = Table(
        "Both geometries by band of degrees: mean correlation with the relief, and median depth of compensation",
        _by_band(inputs.geometry),
    )
    if settings.has_picks:
        tables["cross_validation"] = Table(
            "Scores at 1° cell medians of the picks, in withheld blocks",
            inputs.cross_validation,
        )
        tables["combined_covariance"] = Table(
            "The fitted covariance of the picks' corrections",
            inputs.combined_covariance,
        )
        tables["forecast"] = Table(
            "Scores at the picks that came after those trained on", inputs.forecast
        )
    return tables
