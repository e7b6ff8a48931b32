"""Sum up a run that has made some Mohos or sweeps, but no report."""

from typing import Any, NamedTuple

import pandas as pd

from isostasy.files import store
from isostasy.moho import comparison
from isostasy.pipeline.cache import Cache
from isostasy.pipeline.settings import Settings
from isostasy.reporting import findings, planet, summary


class NewResults(NamedTuple):
    """The names of the Mohos, the tables in ``moho/`` and the sweeps just written."""

    models: list[str]
    tables: list[str]
    sweeps: list[str]


def summarise(new: NewResults, settings: Settings, cache: Cache) -> str:
    """Return those lines of a whole run's summary that tell of the new results."""
    lines = []
    if "comparison" in new.tables:
        lines += _list_scores(_load(settings, "moho/comparison.csv"))
    elif new.models:
        lines += _score_mohos(new.models, settings, cache)

    if "cross_validation" in new.tables:
        validation = _load(settings, "moho/cross_validation.csv")
        lines += summary.list_validation(findings.quoted_validation(validation))
    if "forecast" in new.tables:
        forecast = _load(settings, "moho/forecast.csv")
        lines += summary.list_forecast(forecast.set_index("model").to_dict("index"))

    sweeps = {name: _load(settings, f"sweeps/{name}.csv") for name in new.sweeps}
    lines += summary.list_sweeps(sweeps)
    return "\n".join(lines).strip()


def _load(settings: Settings, name: str) -> Any:
    """Read a result of the run, by its path within the run's folder."""
    return store.load_artifact(settings.folder / name)


def _list_scores(table: pd.DataFrame) -> list[str]:
    """Return the misfits and the impossible cells in a table like comparison.csv."""
    scores = findings.whole_area_scores(table)
    counts = findings.count_cells_above_surface(scores)
    return [
        *summary.list_misfits(scores),
        *summary.list_cells_above_surface(counts, is_earth=True),
    ]


def _score_mohos(models: list[str], settings: Settings, cache: Cache) -> list[str]:
    """Score Mohos that no rule has compared, with such inputs as the run has read."""
    lacks_inputs = "To score the Moho, run the target `moho`."
    if not _is_at_hand("relief", settings, cache):
        return [lacks_inputs]
    surface = _load(settings, "inputs/relief.nc").surface
    mohos = {model: _load(settings, f"moho/{model}.nc") for model in models}

    references = {
        name: _load(settings, f"inputs/{name}.nc")
        for name in ("crust2", "crust1")
        if settings.is_earth and _is_at_hand(name, settings, cache)
    }
    if references:
        table = comparison.table(
            mohos, references, surface, settings.region, same_as_picks=()
        )
        return _list_scores(table)

    # Without a reference, the impossible cells and another body's crust remain.
    counts = {
        model: comparison.cells_above_surface(moho.moho_depth, surface, settings.region)
        for model, moho in mohos.items()
    }
    lines = summary.list_cells_above_surface(counts, is_earth=settings.is_earth)
    if settings.is_earth:
        return [*lines, lacks_inputs]
    if "exact" in mohos:
        thickness = planet.order_thickness(mohos["exact"].thickness_km)
        return [*summary.list_thickness(settings.body.name, thickness), *lines]
    return lines


def _is_at_hand(rule: str, settings: Settings, cache: Cache) -> bool:
    """Return whether a rule's file in ``inputs/`` exists and suits these settings."""
    exists = (settings.folder / f"inputs/{rule}.nc").exists()
    return exists and cache.is_current(rule, wildcards={})
