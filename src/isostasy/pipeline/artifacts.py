"""The one declaration of each file that jobs hand to each other: its type, its path and the script that makes it.

A line with ``by`` declares a stage: a rule of that name, which runs ``scripts/<name>.py``. The rule's inputs and
settings are those that the script reads as ``job.inputs.<name>`` and ``job.settings.<key>``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from pathlib import Path

    from pandas import DataFrame

    from isostasy.compensation.airy import Powers
    from isostasy.field.crust import Crust
    from isostasy.field.gravity import Observed
    from isostasy.field.mantle import Mantle
    from isostasy.field.planet import CrustDensity
    from isostasy.field.relief import Relief
    from isostasy.field.stripping import Maps as CorrectionMaps
    from isostasy.field.stripping import Potentials
    from isostasy.field.survey import Survey
    from isostasy.files.store import Record, Tables
    from isostasy.moho.ablation import Cases
    from isostasy.moho.results import (
        CombinedMoho,
        ExactMoho,
        FusedMoho,
        Moho,
        PlanetMoho,
        Spread,
        VmmMoho,
        WithheldMoho,
    )
    from isostasy.papers.moritz.experiments import Maps as MoritzMaps
    from isostasy.papers.rummel.experiments import Maps as RummelMaps
    from isostasy.papers.tenzer.experiments import Maps as TenzerMaps
    from isostasy.pipeline.settings import Settings
    from isostasy.seismic.density_contrast import Contrast


@dataclass(frozen=True)
class File:
    """A file or folder under results/<run>/.

    Attributes
    ----------
    by
        The stage that makes it; None for the rules with wildcards, which are written out in rules/.
    shared
        Sweep members use it too. One that changes what it depends on gets a copy under variants/<hash>/.
    needs_picks
        It is left out of every job's inputs unless the config names picks.
    caption
        The file in rules/captions/ that lists it in Snakemake's own report.
    bundled
        It comes with the project, and its path starts at data/.
    on
        The bodies that have it. For the rest it is no job's input or output.
    """

    path: str
    by: str | None = None
    shared: bool = False
    needs_picks: bool = False
    caption: str | None = None
    bundled: bool = False
    on: Literal["earth", "others", "all"] = "earth"

    def belongs(self, settings: Settings) -> bool:
        """Whether the run's body has it."""
        return self.on in ("all", "earth" if settings.is_earth else "others")


@dataclass(frozen=True)
class Either:
    """One of two declared files, by the ``geometry`` in a section of the settings; or for ``figure``, by the body's."""

    section: str
    sphere: str
    ellipsoid: str


def either(section: str, sphere: str, ellipsoid: str) -> Any:
    """Declare an `Either`."""
    return Either(section, sphere, ellipsoid)


@dataclass(frozen=True)
class Variant:
    """A shared file as other settings make it; or, for settings by name, several."""

    name: str
    settings: Callable[[Settings], Settings | dict[str, Settings]]


def variant(name: str, settings: Callable[[Settings], Settings | dict[str, Settings]]) -> Any:
    """Declare a `Variant`."""
    return Variant(name, settings)


def file(path: str, **options: Any) -> Any:
    """Declare a `File`."""
    return File(path, **options)


def each(paths: Callable[[Settings], dict[str, str]]) -> Any:
    """Declare files by name, whose number depends on the settings."""
    return paths


def _rummel(settings: Settings) -> Settings:
    return settings.on_inputs(settings.period.rummel_gravity, settings.period.rummel_relief)


def _tenzer(settings: Settings) -> Settings:
    return settings.on_inputs(settings.period.tenzer_gravity, settings.period.tenzer_relief)


def _gravity_models(settings: Settings) -> dict[str, Settings]:
    models = settings.period.gravity_models
    return {str(i): settings.on_inputs(model, settings.period.rummel_relief) for i, model in enumerate(models, 1)}


def _mohos(settings: Settings) -> dict[str, str]:
    names = ["vmm", *["vmm_anomaly"] * settings.is_earth, "airy", "exact", *["combined", "fused"] * settings.has_picks]
    return {name: f"moho/{name}.nc" for name in names}


def _references(settings: Settings) -> dict[str, str]:
    picks = settings.picks_names
    own = {name: f"references/{name}.{'csv' if name in picks else 'nc'}" for name in settings.named_references}
    return {"crust2": "inputs/crust2.nc", "crust1": "inputs/crust1.nc", **own} if settings.is_earth else {}


def _some(settings: Settings, names: Iterable[str]) -> dict[str, str]:
    return {name: _references(settings)[name] for name in names if settings.is_earth}


def _skipped(settings: Settings) -> dict[str, str]:
    return {name: f"references/skipped/{name}.csv" for name in settings.picks_names}


def _withheld(settings: Settings) -> dict[str, str]:
    return {str(size): f"moho/validation/blocks_{size}.csv" for size in sorted(set(settings.combined.blocks_deg))}


def _spreads(settings: Settings) -> dict[str, str]:
    return {} if settings.is_earth else {name: f"sweeps/spread/{name}.nc" for name in settings.sweeps}


def _figures(settings: Settings) -> dict[str, str]:
    if not settings.is_earth:
        return {group: f"figures/{group}" for group in ("planet", "sweeps")}
    groups = ["rummel", "moritz", "sjoberg", "tenzer", "scorecard", "comparison", "geometry", "exact", "sweeps"]
    return {group: f"figures/{group}" for group in groups + ["combined"] * settings.has_picks}


class Artifacts:
    """The type of ``job.inputs``, which loads these files, and of ``job.outputs``, which writes what is assigned.

    Dataclasses are stored as netCDF, a DataFrame as CSV, Tables as a folder, and text as it is. A Path is the
    file's own, to be read or written by the script.
    """

    gravity: Observed = file("coefficients/gravity.nc", by="gravity", shared=True, on="all")
    gravity_icgem: Path = file("coefficients/gravity.gfc", by="gravity", shared=True, on="all")
    crust1: Crust = file("inputs/crust1.nc", by="crust1", shared=True)
    crust2: Crust = file("inputs/crust2.nc", by="crust2", shared=True)
    relief: Relief = file("inputs/relief.nc", by="relief", shared=True, on="all")
    agreement: DataFrame = file("inputs/agreement.csv", by="agreement", on="all")
    crust_density: CrustDensity = file("inputs/crust_density.nc", by="crust_density", shared=True, on="others")
    bulk_density: DataFrame = file("airy/bulk_density.csv", by="bulk_density", on="others")
    picks: DataFrame = file("references/picks.csv")
    references: dict[str, Moho | DataFrame] = each(_references)
    skipped: dict[str, DataFrame] = each(_skipped)

    potentials: Potentials = file("stripping/potentials.nc", by="potentials", shared=True, on="all")
    ellipsoid_potentials: Potentials = file("stripping/ellipsoid_potentials.nc", by="ellipsoid_potentials", shared=True)
    vmm_potentials: Potentials = either("vmm", "potentials", "ellipsoid_potentials")
    exact_potentials: Potentials = either("exact", "potentials", "ellipsoid_potentials")
    figure_potentials: Potentials = either("figure", "potentials", "ellipsoid_potentials")
    mantle: Mantle = file("stripping/mantle.nc", by="mantle", shared=True)
    corrections: CorrectionMaps = file("stripping/corrections.nc", by="corrections", on="all")
    survey: Survey = file("stripping/field.nc", by="synthesis", on="all")
    stripped_icgem: Path = file("coefficients/stripped.gfc", by="synthesis", on="all")

    powers: Powers = file("coefficients/relief.nc", by="relief_powers", shared=True, on="all")
    ellipsoid_powers: Powers = file("coefficients/ellipsoid_relief.nc", by="ellipsoid_powers")
    airy_powers: Powers = either("airy", "powers", "ellipsoid_powers")
    geometry: DataFrame = file("airy/geometry.csv", by="geometry")
    depths: DataFrame = file("airy/depths.csv", by="airy_depths", caption="depths", on="all")
    regional: DataFrame = file("airy/regional.csv", by="airy_depths")
    admittance: DataFrame = file("airy/admittance.csv", by="admittance")

    airy: Moho = file("moho/airy.nc", by="airy_moho", on="all")
    vmm: VmmMoho = file("moho/vmm.nc", by="vmm", on="all")
    vmm_anomaly: VmmMoho = file("moho/vmm_anomaly.nc", by="vmm")
    calibration: dict[str, Moho | DataFrame] = each(lambda settings: _some(settings, [settings.exact.calibration]))
    exact_scalars: DataFrame = file("moho/exact_scalars.csv", by="exact_fit")
    exact_withheld: WithheldMoho = file("moho/validation/exact_withheld.nc", by="exact_fit")
    exact_validation: DataFrame = file("moho/exact_validation.csv", by="exact_fit")
    exact_surface: DataFrame = file("moho/exact_surface.csv", by="exact_surface")
    exact: ExactMoho = file("moho/exact.nc", by="exact")
    planet_exact: PlanetMoho = file("moho/exact.nc", by="exact", on="others")
    exact_convergence: DataFrame = file("moho/exact_convergence.csv", by="exact", on="all")
    ablation_cases: Cases = file("moho/validation/ablation.nc", by="ablation_cases")
    ablation: DataFrame = file("moho/ablation.csv", by="ablation")
    ablation_by_setting: DataFrame = file("moho/ablation_by_setting.csv", by="ablation")

    combined: CombinedMoho = file("moho/combined.nc", by="combined", needs_picks=True)
    combined_covariance: DataFrame = file("moho/combined_covariance.csv", by="combined", needs_picks=True)
    density_contrast: Contrast = file("moho/density_contrast.nc", by="combined", needs_picks=True)
    withheld: dict[str, DataFrame] = each(_withheld)
    cross_validation: DataFrame = file(
        "moho/cross_validation.csv", by="cross_validation", needs_picks=True, caption="cross_validation"
    )

    fused_grids: dict[str, Moho] = each(lambda settings: _some(settings, settings.fused))
    fused: FusedMoho = file("moho/fused.nc", by="fused", needs_picks=True)
    forecast_cells: DataFrame = file("moho/validation/forecast.csv", by="forecast", needs_picks=True)
    forecast: DataFrame = file("moho/forecast.csv", by="forecast", needs_picks=True)

    mohos: dict[str, Moho] = each(_mohos)
    moho_files: dict[str, Path] = each(_mohos)
    comparison: DataFrame = file("moho/comparison.csv", by="comparison", caption="comparison")
    degree_correlation: DataFrame = file("moho/degree_correlation.csv", by="comparison")
    sweeps: dict[str, DataFrame] = each(lambda settings: {name: f"sweeps/{name}.csv" for name in settings.sweeps})
    spreads: dict[str, Spread] = each(_spreads)

    rummel: Tables = file("studies/rummel", by="rummel")
    rummel_maps: RummelMaps = file("studies/rummel.nc", by="rummel")
    moritz: Tables = file("studies/moritz", by="moritz")
    moritz_maps: MoritzMaps = file("studies/moritz.nc", by="moritz")
    sjoberg: Tables = file("studies/sjoberg", by="sjoberg")
    closed_loop: DataFrame = file("moho/closed_loop.csv", by="sjoberg", caption="closed_loop")
    tenzer: Tables = file("studies/tenzer", by="tenzer")
    tenzer_maps: TenzerMaps = file("studies/tenzer.nc", by="tenzer")
    moritz_solvers: Tables = file("studies/moritz_solvers", by="moritz_solvers")

    rummel_gravity: Observed = variant("gravity", _rummel)
    rummel_relief: Relief = variant("relief", _rummel)
    gravity_models: dict[str, Observed] = variant("gravity", _gravity_models)
    tenzer_gravity: Observed = variant("gravity", _tenzer)
    tenzer_relief: Relief = variant("relief", _tenzer)
    tenzer_potentials: Potentials = variant("potentials", _tenzer)
    rummel_period: Tables = file("studies/period/rummel", by="rummel_period")
    rummel_trials: DataFrame = file("studies/period/rummel_trials.csv", by="rummel_period")
    moritz_trials: DataFrame = file("studies/period/moritz_trials.csv", by="moritz_period")
    tenzer_period: Tables = file("studies/period/tenzer", by="tenzer_period")
    tenzer_trials: DataFrame = file("studies/period/tenzer_trials.csv", by="tenzer_period")
    tenzer_sweep: Tables = file("studies/period/tenzer_sweep", by="tenzer_period")
    trials: DataFrame = file("scorecard_trials.csv", by="scorecard")

    published: Path = file("published/published.csv", bundled=True)
    causes: DataFrame = file("published/causes.csv", bundled=True)
    cells: Path = file("studies/cells.csv", by="scorecard")
    scorecard: DataFrame = file("scorecard.csv", by="scorecard", caption="scorecard")
    tables: Path = file("tables", by="tables", caption="table")
    figures: dict[str, Path] = each(_figures)
    report: str = file("report.html", by="report", on="all")
    explorer: str = file("explorer.html", by="explorer", on="all")
    summary: str = file("summary.txt", by="report", on="all")
    manifest: str = file("manifest.json", by="report", on="all")

    # The rules with wildcards give these their paths.
    download: Path
    reference: Moho | DataFrame
    skipped_rows: DataFrame
    record: Record
    predictions: DataFrame
    batch: DataFrame
    batches: dict[str, DataFrame]
    sweep: DataFrame
    cube: Path
    spread: Spread
    folder: Path


FILES = {name: item for name, item in vars(Artifacts).items() if isinstance(item, File)}

EITHER = {name: item for name, item in vars(Artifacts).items() if isinstance(item, Either)}

STAGES = {
    stage: {name: item for name, item in FILES.items() if item.by == stage}
    for stage in dict.fromkeys(item.by for item in FILES.values() if item.by)
}
"""The outputs of each stage."""
