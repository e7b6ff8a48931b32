"""The columns of result files as people should read them: a name with its unit, and the digits that matter."""

import re
from functools import cache

_NAMES = {
    "b": "Width b",
    "c": "Relaxation c",
    "block_deg": "Block (°)",
    "cell_noise_km": "Noise of a cell (km)",
    "computed": "On this run's inputs",
    "contrast": "Contrast (kg/m³)",
    "crust1_area_rms_km": "RMS to CRUST1.0, by area (km)",
    "crust2_plain_rms_km": "RMS to CRUST2.0, plain (km)",
    "ensemble_std": "Spread in the ensemble",
    "fold_std": "Spread over the folds",
    "lmax": "Degree",
    "on_limit": "On a limit",
    "period_computed": "On the period's inputs",
    "pick_noise_km": "Noise of a pick (km)",
    "picks_rms_km": "RMS at the picks (km)",
    "stations_km": "At the stations (km)",
    "published_stations_km": "Published, at the stations (km)",
    "rigidity_n_m": "Rigidity (N m)",
    "rms_above_degree_10_m": "RMS above degree 10 (m)",
    "search_from": "Searched from",
    "search_to": "Searched to",
    "within_1_moho_sigma": "Within 1σ, without noise",
    "within_1_sigma": "Within 1σ",
    "within_2_moho_sigma": "Within 2σ, without noise",
    "within_2_sigma": "Within 2σ",
}
_WORDS = {
    "rms": "RMS",
    "std": "std. dev.",
    "min": "min.",
    "max": "max.",
    "vmm": "VMM",
    "bouguer": "Bouguer",
}
MODELS = {"crust1": "CRUST1.0", "crust2": "CRUST2.0", "plain_mean": "plain mean"}


def heading(column: str) -> str:
    """A column's name. That of a setting stays as it is written in the config.

    >>> heading("rigidity_n_m"), heading("short_range_km"), heading("rms_m"), heading("vmm.density_contrast")
    ('Rigidity (N m)', 'Short range (km)', 'RMS (m)', 'vmm.density_contrast')
    """
    if column in _NAMES or re.fullmatch(r"[a-z]+\.\w+", column):
        return _NAMES.get(column, column)
    spelt = re.sub(r"_(k?m)$", r" (\1)", column).replace("_", " ")
    spelt = re.sub(r"[a-z]+", lambda word: _WORDS.get(word[0], word[0]), spelt)
    return spelt[0].upper() + spelt[1:] if spelt[0].isascii() else spelt


@cache
def layout(column: str) -> str | None:
    """The format of a column whose values are all of one kind."""
    if column.startswith("within_"):
        return ".0%"
    if column.startswith("correlation"):
        return ".3f"
    return (
        ".2f"
        if re.search(
            r"(mean|std|rms|sigma|noise|least|greatest|stations|thickness)_km$", column
        )
        else ".1f"
        if column in ("min_km", "max_km")
        else None
    )
