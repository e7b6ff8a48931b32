"""The tables of a run: those of the studies, and the result files that are tables too."""

from typing import Any

from isostasy.files.store import Table

_STUDIES = ("rummel", "moritz", "sjoberg", "tenzer")
_TITLES = {
    "regional": "The fitted Vening Meinesz models, and the elastic plates that they stand for",
    "closed_loop": "Each solver's error on a known Moho",
    "comparison": "Each Moho minus each reference",
    "exact_scalars": "The scalars of the gravity-only Moho",
    "ablation": "RMS on withheld blocks when one ingredient is left out and the rest are fitted again",
    "cross_validation": "Scores at 1° cell medians of the picks, in withheld blocks",
    "combined_covariance": "The fitted covariance of the picks' corrections",
}


def collect(data: Any) -> dict[str, Table]:
    """Every table among a job's inputs, by name."""
    tables = {name: table for study in _STUDIES for name, table in data[study].items()}
    return tables | {name: Table(title, data[name]) for name, title in _TITLES.items() if name in data.input}
