"""What the rules ask of the settings: the values that a job is given, and where its input files are."""

from collections.abc import Callable, Iterable
from typing import Any

from isostasy.pipeline import config, fingerprints, sources
from isostasy.pipeline.schema import Source
from isostasy.pipeline.settings import Settings
from isostasy.pipeline.variants import SHARED, behind

_BEHIND_ANY_VARIANT = sorted({key for keys in SHARED.values() for key in keys})


class Plan:
    """The settings of one run, and of the variants of its shared files.

    The methods that return a function are for the rules. Snakemake calls that function with a job's wildcards.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.out = settings.folder.as_posix()
        self.source_paths: set[str] = set()
        """Every file of the config that a rule has asked for."""
        self._variants: dict[str, Settings] = {}
        self._opened: dict[
            tuple[str, str], sources.Opened
        ] = {}  # so that each file is hashed once
        self._own_hashes = _hashes(settings)

    def settings_of(self, wildcards: Any) -> Settings:
        """The settings of a job: those of its variant, or else the run's."""
        variant = wildcards.get("variant")
        return self._variants[variant] if variant else self.settings

    def pick(self, *keys: str) -> Callable[[Any], config.Plain]:
        """The settings that a job may read, besides ``body``, with a fingerprint of each file that they name.

        They stay plain data, because Snakemake would not notice a change in any other kind of parameter.
        """

        def picked(wildcards: Any) -> config.Plain:
            settings = self.settings_of(wildcards)
            files = {
                key: self._file(source, role)
                for key, role, source in sources.under(settings, keys)
            }
            return {"values": settings.subset(["body", *keys]), "files": files}

        return picked

    def _file(self, source: Source, role: str) -> config.Plain:
        key = (role, source.model_dump_json())
        if key not in self._opened:
            self._opened[key] = sources.opened(source, role, self.settings.folder)
        opened = self._opened[key]
        return {
            "given": source.model_dump(),
            "path": self._path(source),
            "content": [str(file) for file in opened.content],
            "side_files": [str(file) for file in opened.side_files],
            "fingerprint": opened.fingerprint,
        }

    def source(self, key: str) -> Callable[[Any], list[str]]:
        """The files that a setting names. There are none if it is null, or does not apply to the body.

        A path with braces is left out, because Snakemake would take them for a wildcard and has no escape for them.
        The job still finds that file, and reruns when it changes, through `pick`.
        """

        def paths(wildcards: Any) -> list[str]:
            named = [
                self._path(source)
                for _, _, source in sources.under(self.settings_of(wildcards), [key])
            ]
            return [path for path in named if "{" not in path]

        return paths

    def _path(self, source: Source) -> str:
        path = str(sources.locate(source, self.settings.folder))
        self.source_paths.add(path)
        return path

    def shared(self, file: str) -> Callable[[Any], str]:
        """One of the `SHARED` files, as the job's own settings make it."""
        return lambda wildcards: self.made_with(self.settings_of(wildcards), file)

    def made_with(self, settings: Settings, file: str) -> str:
        """The path of a `SHARED` file under other settings. It is the run's own where they make no difference."""
        return self.all_made_with(settings, [file])[file]

    def all_made_with(self, settings: Settings, files: Iterable[str]) -> dict[str, str]:
        """The same for several files. One that is not shared is always the run's own."""
        paths = {}
        for file, variant in _hashes(settings).items():
            if variant != self._own_hashes[file]:
                # Every file is noted, and not only those asked for, since a job on a cluster may be any of them.
                self._variants.setdefault(variant, settings)
                paths[file] = f"{self.out}/variants/{variant}/{file}"
        return {file: paths.get(file, f"{self.out}/{file}") for file in files}


def _hashes(settings: Settings) -> dict[str, str]:
    """For each shared file, a hash of the settings behind it."""
    values = {key: settings.value(key) for key in _BEHIND_ANY_VARIANT}
    keys = {
        file: behind(file, has_gravity_grids=bool(settings.gravity_grids))
        for file in SHARED
    }
    return {
        file: fingerprints.digest({key: values[key] for key in keys[file]})
        for file in SHARED
    }
