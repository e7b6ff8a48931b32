"""The files that the settings name: which they are, where they are, and whether they have changed."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from isostasy.files.datasets import DATASETS, DOWNLOADS, LINKS
from isostasy.files.readers import formats
from isostasy.pipeline import bodies, config, fingerprints, schema
from isostasy.pipeline.messages import suggestion


def named(settings: schema.Config) -> Iterator[tuple[str, str, schema.Source]]:
    """The key, role and options of each file."""
    earth = settings.world == "earth"
    for role, source in settings.inputs:
        if source and (role, source.path) != ("ice", "crust1") and bodies.applies(f"inputs.{role}", earth=earth):
            yield f"inputs.{role}", role, source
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


def resolve(key: str, role: str, source: schema.Source) -> str | None:
    """Complete a source in place with the options of its data set, or say what is wrong with it."""
    names = [name for name, dataset in DATASETS.items() if dataset.role == role.replace("reference", "picks")]
    if source.path.lower() in names:
        source.path = source.path.lower()
        dataset = DATASETS[source.path]
        source.sha256 = dataset.sha256 or source.sha256
        for option, value in dataset.options.items():
            setattr(source, option, getattr(source, option) or value)
    elif not Path(source.path).expanduser().exists():
        hint = f", nor a named data set; {suggestion(source.path, names)}" if names else ""
        return f"{key}: '{source.path}' is not a file{hint}"
    elif source.path in DATASETS:
        source.path = f"./{source.path}"
    if role == "picks" and "datum" not in source.model_dump():
        return f"{key}: say where the depths count from: {{path: {source.path}, datum: sea_level or surface}}"
    if isinstance(source, schema.Reference) and source.sheet and not is_picks(source):
        return f"{key}: 'sheet' does not apply to a grid; picks need a datum, and take no option of a grid"
    return None


def locate(source: schema.Source) -> Path:
    """The file behind a named data set or a path."""
    dataset = DATASETS.get(source.path)
    return dataset.locate(config.workflow_folder() / "data") if dataset else Path(source.path).expanduser()


def as_input(source: schema.Source) -> Path:
    """What a rule asks for: the file, or for a download the link to it."""
    path = locate(source)
    return LINKS / path.name if source.path in DATASETS and path.parent == DOWNLOADS else path


def is_picks(source: schema.Reference | schema.PicksSource) -> bool:
    """Whether a reference is read as picks: it has a datum, and neither its format nor an option makes it a grid."""
    given = source.model_dump()
    if not source.datum or given.keys() - schema.PicksSource.model_fields.keys() or "value" in (source.columns or {}):
        return False
    return (
        source.path in DATASETS or not isinstance(source, schema.Reference) or not _is_grid(source.path, source.member)
    )


@lru_cache
def _is_grid(path: str, member: str | None) -> bool:
    holds = formats.of_file(Path(path).expanduser(), member).holds
    return "grid" in holds and "picks" not in holds  # a text table can hold either


def first_at_hand(*names: str) -> str:
    """The first of some named data sets that needs no download."""
    return next(name for name in names if locate(schema.Source(path=name)).is_file())


def fingerprint(source: schema.Source) -> str:
    """Changes whenever the file does."""
    pinned = DATASETS[source.path].sha256 if source.path in DATASETS else None
    return pinned or fingerprints.of_input(locate(source))


def body_of(source: schema.Source) -> str | None:
    """The body of a named data set."""
    return DATASETS[source.path].body if source.path in DATASETS else None


def credit(source: schema.Source) -> str:
    """Who made a named data set, or else the path."""
    return DATASETS[source.path].credit if source.path in DATASETS else source.path


def highest_degree(source: schema.GravitySource | schema.FieldSource) -> int | None:
    """The degree of a model, where it is known without reading the whole file."""
    listed = DATASETS[source.path].degree if source.path in DATASETS else None
    if isinstance(source, schema.FieldSource):
        return source.max_degree or listed
    return listed or _header_degree(source.path, source.member)


@lru_cache
def _header_degree(path: str, member: str | None) -> int | None:
    from isostasy.files.readers.gravity import stated_degree

    return stated_degree(Path(path).expanduser(), member)
