"""The files that the settings name: which they are, where they are, and whether they have changed."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from isostasy.files import datasets
from isostasy.files.datasets import DATASETS
from isostasy.files.readers import opened as opened_files
from isostasy.files.readers.parsing import formats
from isostasy.pipeline import bodies, config, fingerprints, schema
from isostasy.pipeline.messages import suggestion


def named(settings: schema.Config) -> Iterator[tuple[str, str, schema.Source]]:
    """The key, role and options of each file."""
    earth = settings.world == "earth"
    for role, setting in settings.inputs:
        for i, source in enumerate(config.entries(setting)):
            is_file = source.path not in config.CRUSTAL_LAYERS.get(role, ())
            if is_file and bodies.applies(f"inputs.{role}", earth=earth):
                yield f"inputs.{role}" + (f".{i}" if i else ""), role, source
    if not earth:
        return
    for name, source in settings.period:
        if isinstance(source, schema.Source):
            yield f"period.{name}", name.partition("_")[2], source
    for i, source in enumerate(settings.period.gravity_models):
        yield f"period.gravity_models.{i}", "gravity", source
    for name, source in settings.references.items():
        yield f"references.{name}", "reference", source
    for i, layer in enumerate(settings.exact.mantle_layers):
        yield f"exact.mantle_layers.{i}.density", "density", layer.density


def under(
    settings: schema.Config, keys: Collection[str]
) -> Iterator[tuple[str, str, schema.Source]]:
    """The same for the files that some settings name, whether each is a whole section, a list or one file."""
    for key, role, source in named(settings):
        parts = key.split(".")
        # The name of a reference may hold dots, and has nothing under it.
        holders = (
            [parts[0], key] if role == "reference" else [parts[0], ".".join(parts[:2])]
        )
        if any(holder in keys for holder in holders):
            yield key, role, source


def resolve(key: str, role: str, source: schema.Source) -> str | None:
    """Complete a source in place with the options of its data set, or say what is wrong with it."""
    names = [
        name
        for name, dataset in DATASETS.items()
        if dataset.role == role.replace("reference", "picks")
    ]
    if source.path.lower() in names:
        source.path = source.path.lower()
        dataset = DATASETS[source.path]
        source.sha256 = dataset.sha256 or source.sha256
        for option, value in dataset.options.items():
            setattr(source, option, getattr(source, option) or value)
    elif not Path(source.path).expanduser().exists():
        hint = (
            f", nor a named data set; {suggestion(source.path, names)}" if names else ""
        )
        return f"{key}: '{source.path}' is not a file{hint}"
    else:
        source.path = datasets.as_file(source.path)
    if role == "picks" and "datum" not in source.model_dump():
        return f"{key}: say where the depths count from: {{path: {source.path}, datum: sea_level or surface}}"
    if isinstance(source, schema.Reference) and source.sheet and not is_picks(source):
        return f"{key}: 'sheet' does not apply to a grid; picks need a datum, and take no option of a grid"
    return None


def locate(source: schema.Source, results: Path) -> Path:
    """The file behind a named data set or a path. For a download it is the link among the run's ``results``."""
    dataset = DATASETS.get(source.path)
    if dataset is None:
        return Path(source.path).expanduser()
    return (
        results / "downloads" / dataset.filename if dataset.sha256 else dataset.bundled
    )


def is_picks(source: schema.Reference | schema.PicksSource) -> bool:
    """Whether a reference is read as picks: it has a datum, and neither its format nor an option makes it a grid."""
    given = source.model_dump()
    if (
        not source.datum
        or given.keys() - schema.PicksSource.model_fields.keys()
        or "value" in (source.columns or {})
    ):
        return False
    return (
        source.path in DATASETS
        or not isinstance(source, schema.Reference)
        or not _is_grid(source.path, source.member)
    )


@lru_cache
def _is_grid(path: str, member: str | None) -> bool:
    holds = formats.of_file(Path(path).expanduser(), member).holds
    return "grid" in holds and "picks" not in holds  # a text table can hold either


@dataclass(frozen=True)
class Opened:
    """The files that are opened for one input, and a mark that changes whenever one of them does."""

    content: tuple[Path, ...]
    side_files: tuple[Path, ...]
    fingerprint: str


def opened(source: schema.Source, role: str, results: Path) -> Opened:
    """A download is known by its pinned hash, whether or not it is on disk yet."""
    path = locate(source, results)
    if source.path in DATASETS:
        return Opened(
            (path,), (), DATASETS[source.path].sha256 or fingerprints.of_input([path])
        )
    content = opened_files.content(
        path, getattr(source, "member", None), crust=role in ("crust1", "crust2")
    )
    side_files = [other for file in content for other in opened_files.side_files(file)]
    return Opened(
        tuple(content), tuple(side_files), fingerprints.of_input(content + side_files)
    )


def shadowed(settings: schema.Config) -> list[str]:
    """Return a warning for each named data set whose name a local file has too."""
    names = {source.path for _, _, source in named(settings) if source.path in DATASETS}
    return [warning for name in sorted(names) if (warning := datasets.shadowed(name))]


def body_of(source: schema.Source) -> str | None:
    """The body of a named data set."""
    return DATASETS[source.path].body if source.path in DATASETS else None


def credit(source: schema.Source) -> str:
    """Who made a named data set, or else the path."""
    return DATASETS[source.path].credit if source.path in DATASETS else source.path


def highest_degree(source: schema.GravitySource | schema.FieldSource) -> int | None:
    """The degree of a model, where it is known without reading the whole file."""
    listed = DATASETS[source.path].degree if source.path in DATASETS else None
    if not isinstance(source, schema.GravitySource):
        return source.max_degree or listed
    return listed or _header_degree(source.path, source.member)


@lru_cache
def _header_degree(path: str, member: str | None) -> int | None:
    from isostasy.files.readers.coefficients.gravity import stated_degree

    return stated_degree(Path(path).expanduser(), member)
