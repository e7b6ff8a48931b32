"""Give the columns of result files a heading in words, and the digits that matter."""

import re
from functools import cache

MODELS = {"crust1": "CRUST1.0", "crust2": "CRUST2.0", "plain_mean": "plain mean"}
"""How a model is called in print, where that is not its name in the result files."""

# The headings that cannot be derived from the name of the column.
_HEADINGS = {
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

# The words of a column's name that are written otherwise in its heading.
_WORDS = {
    "rms": "RMS",
    "std": "std. dev.",
    "min": "min.",
    "max": "max.",
    "vmm": "VMM",
    "bouguer": "Bouguer",
    "scalars": "parameters",
}

_SETTING = re.compile(r"[a-z]+\.\w+")
_RANGE = re.compile(r"(?<![\w.-])(\d+)-(\d+)(?![\w.-])")
_STATISTIC_IN_KM = re.compile(
    r"(mean|std|rms|sigma|noise|least|greatest|stations|thickness)_km$"
)


def heading(column: str) -> str:
    """Return the heading of a column. That of a setting is its key in the config.

    >>> heading("rigidity_n_m"), heading("short_range_km"), heading("rms_m")
    ('Rigidity (N m)', 'Short range (km)', 'RMS (m)')
    >>> heading("vmm.density_contrast")
    'vmm.density_contrast'
    """
    if column in _HEADINGS:
        return _HEADINGS[column]
    if _SETTING.fullmatch(column):
        return column

    text = re.sub(r"_(k?m)$", r" (\1)", column)
    text = text.replace("_", " ")
    text = re.sub(r"[a-z]+", lambda word: _WORDS.get(word[0], word[0]), text)
    return capitalise(with_dashes(text))


def split_heading(column: str) -> tuple[str, str]:
    """Return the group of a column that ends in a range of degrees, and that range.

    Any other column has no group, and keeps its whole heading.

    >>> split_heading("anomaly (mGal) 2-180"), split_heading("rms_m")
    (('Anomaly (mGal)', '2–180'), ('', 'RMS (m)'))
    """
    quantity, _, last_word = column.rpartition(" ")
    if quantity and _RANGE.fullmatch(last_word):
        return heading(quantity), with_dashes(last_word)
    return "", heading(column)


def capitalise(text: str) -> str:
    """Start a text with a capital, unless it starts with a symbol such as σ."""
    first = text[:1]
    if not first.isascii():
        return text
    return first.upper() + text[1:]


def with_dashes(text: str) -> str:
    """Write the hyphen of a range as a dash, and that of a difference as a minus.

    >>> with_dashes("free-air on h - hm, degrees 2-180")
    'free-air on h − hm, degrees 2–180'
    """
    text = text.replace(" - ", " \N{MINUS SIGN} ")
    return _RANGE.sub("\\1\N{EN DASH}\\2", text)


@cache
def decimals(column: str) -> int | None:
    """Return the decimals of a column whose values are all of one size, or None."""
    if column.startswith("correlation"):
        return 3
    if _STATISTIC_IN_KM.search(column):
        return 2
    if column in ("min_km", "max_km"):
        return 1
    return None
