"""The tables of a run: those of the papers, and the result files that are tables too."""

from isostasy.files.store import Table, Tables
from isostasy.pipeline.job import Artifacts, Settings


def collect(inputs: Artifacts, settings: Settings) -> Tables:
    """Every table, by name."""
    tables = inputs.rummel | inputs.moritz | inputs.sjoberg | inputs.tenzer
    tables["regional"] = Table(
        "The fitted Vening Meinesz models, and the elastic plates that they stand for", inputs.regional
    )
    tables["closed_loop"] = Table("Each solver's error on a known Moho", inputs.closed_loop)
    tables["comparison"] = Table("Each Moho minus each reference", inputs.comparison)
    tables["exact_scalars"] = Table("The scalars of the gravity-only Moho", inputs.exact_scalars)
    tables["ablation"] = Table(
        "RMS on withheld blocks when one ingredient is left out and the rest are fitted again", inputs.ablation
    )
    if settings.has_picks:
        tables["cross_validation"] = Table(
            "Scores at 1° cell medians of the picks, in withheld blocks", inputs.cross_validation
        )
        tables["combined_covariance"] = Table(
            "The fitted covariance of the picks' corrections", inputs.combined_covariance
        )
    return tables
