"""Name the models and the references in words, for titles, legends and menus."""

from isostasy.reporting.headings import MODELS

VMM_SPELT_OUT = "VMM stands for Vening Meinesz-Moritz."
"""The sentence with which a caption explains the one abbreviation among the titles."""

_MODEL_TITLES = {
    "vmm": "VMM",
    "vmm_anomaly": "VMM from anomalies",
    "airy": "Airy",
    "kriging": "kriged picks alone",
}


def of_model(name: str) -> str:
    """Return the title of a model. Most, such as "exact", are words already."""
    return _MODEL_TITLES.get(name, name)


def of_reference(name: str) -> str:
    """Return the title of a reference. One of the user's keeps its name."""
    return MODELS.get(name, name)
