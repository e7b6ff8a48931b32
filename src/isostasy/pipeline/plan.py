"""What the rules ask of the settings: the inputs of each job, and the one parameter that decides when it reruns."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple
from functools import cached_property
from pathlib import Path
from typing import Any

from isostasy.pipeline import artifacts, config, fingerprints, resources, sources, usage
from isostasy.pipeline.artifacts import EITHER, FILES, STAGES, Artifacts
from isostasy.pipeline.schema import Source
from isostasy.pipeline.settings import Settings

Inputs = dict[str, str]
"""Paths by the artifact's name; by ``<name>:<key>`` for one of several; and by ``source:<key>`` for users' files."""


class Plan:
    """The jobs of one run."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.out = f"results/{settings.run}"
        self._variants: dict[str, Settings] = {"": settings}
        self._digests: dict[tuple[str, int], tuple[str, Settings]] = {}
        # Now, so that a mistake in them stops the run at once, and a job on a cluster finds its variant.
        self.files(name for name, item in vars(Artifacts).items() if isinstance(item, artifacts.Variant))

    def files(self, names: Iterable[str], settings: Settings | None = None) -> Inputs:
        """The paths of artifacts, for the run or for other settings."""
        settings, paths = settings or self.settings, Inputs()
        for name in sorted(names):
            if isinstance(declared := getattr(Artifacts, name, None), artifacts.Variant):
                others = declared.settings(settings) if settings.is_earth else {}
                named = {f"{name}:{k}": v for k, v in others.items()} if isinstance(others, dict) else {name: others}
                paths |= {key: self.files([declared.name], other)[declared.name] for key, other in named.items()}
            elif (file := FILES.get(_chosen(name, settings))) is None:
                several: Inputs = getattr(Artifacts, name, lambda _: {})(settings)
                paths |= {f"{name}:{key}": f"{self.out}/{path}" for key, path in several.items()}
            elif not file.belongs(settings):
                continue
            elif file.bundled:
                paths[name] = str(config.workflow_folder() / "data" / file.path)
            elif settings.has_picks or not file.needs_picks:
                paths[name] = f"{self.out}/{self._variant(file, settings)}{file.path}"
        return paths

    def _variant(self, file: artifacts.File, settings: Settings) -> str:
        """The folder of a sweep member's own copy of a file, or nothing if it shares the run's."""
        if not (file.shared and file.by) or self._digest(file.by, settings) == self._digest(file.by, self.settings):
            return ""
        folder = f"variants/{self._digest(file.by, settings)}/"
        self._variants[folder] = settings
        self.inputs(file.by, settings)  # so that the variants before this one are known too
        return folder

    def _digest(self, stage: str, settings: Settings) -> str:
        """A hash of the settings of a stage and of all before it."""
        if (stage, id(settings)) not in self._digests:
            used = usage.of(usage.script(stage))
            upstream = [self._digest(before, settings) for before in stages_behind(used) if before in self.stages]
            digest = fingerprints.digest([stage, settings.subset(used.settings), upstream])
            self._digests[stage, id(settings)] = digest, settings  # kept, so that no other settings get its id
        return self._digests[stage, id(settings)][0]

    def inputs(self, script: str, settings: Settings | None = None, keys: Iterable[str] = ()) -> Inputs:
        """The artifacts and users' files that a script reads, and those of any further ``keys``."""
        used, settings = usage.of(usage.script(script)), settings or self.settings
        paths = self.files(used.inputs, settings)
        for path in list(paths.values()):  # CSV holds no provenance, so picks have a file for that beside them
            if picks := re.fullmatch(rf"({re.escape(self.out)}/references)/([^/]+)\.csv", path):
                paths[f"record:{picks[2]}"] = f"{picks[1]}/provenance/{picks[2]}.nc"
        named = _sources(settings, [*used.settings, *keys])
        return paths | {f"source:{key}": str(sources.as_input(source)) for key, source in named.items()}

    def job(
        self,
        script: str,
        settings: Settings | None = None,
        keys: Iterable[str] = (),
        task: Mapping[str, Any] | None = None,
        loads: Iterable[Path] = (),
    ) -> config.Plain:
        """A rule's one parameter: just the settings that its script reads, and hashes of its code and files.

        ``task`` holds what else the script needs to know, and ``loads`` the modules that it imports by name.
        """
        settings, everything = settings or self.settings, usage.of(usage.script(script), *loads)
        keys = [*usage.of(usage.script(script)).settings, *keys]
        return {
            "script": script,
            "code": everything.code,
            "settings": settings.subset(keys),
            "sources": {
                key: {"given": source.model_dump(), "fingerprint": sources.fingerprint(source)}
                for key, source in _sources(settings, keys).items()
            },
            "types": {name: _stored_type(name) for name in sorted(everything.inputs)},
            "task": task,
        }

    def stage_inputs(self, stage: str) -> Callable[[Any], Inputs]:
        """The input function of a stage's rule."""
        return lambda wildcards: self.inputs(stage, self._settings(wildcards))

    def stage_job(self, stage: str) -> Callable[[Any], config.Plain]:
        """The parameter function of a stage's rule."""
        return lambda wildcards: self.job(stage, self._settings(wildcards))

    @cached_property
    def stages(self) -> dict[str, dict[str, artifacts.File]]:
        """The outputs of each stage that the run's body has."""
        own = {stage: {k: v for k, v in files.items() if v.belongs(self.settings)} for stage, files in STAGES.items()}
        return {stage: files for stage, files in own.items() if files}

    def gate(self, stage: str) -> list[str]:
        """What a stage waits for but is never rerun by: the check that the relief and the gravity agree."""
        waits = stage != "agreement" and {"relief", "gravity"} & usage.of(usage.script(stage)).inputs
        return list(self.files(["agreement"]).values()) if waits else []

    def prefix(self, stage: str) -> str:
        """The wildcard in the paths of a stage that sweep members share."""
        return "{variant}" if any(file.shared for file in STAGES[stage].values()) else ""

    def reference_keys(self, wildcards: Any) -> list[str]:
        """The key of the reference that a rule's ``name`` wildcard stands for."""
        return ["inputs.picks" if wildcards.name == "picks" else f"references.{wildcards.name}"]

    def _settings(self, wildcards: Any) -> Settings:
        return self._variants[wildcards.get("variant", "")]

    def request(self, rule: str) -> resources.Request:
        """A rule's threads, memory and time."""
        return resources.Request(rule, self._settings)


def stages_behind(used: usage.Usage) -> list[str]:
    """The stages that make the shared artifacts among some code's inputs."""
    names = [*used.inputs, *(name for key in used.inputs & EITHER.keys() for name in astuple(EITHER[key])[1:])]
    files = (FILES[name] for name in names if name in FILES)
    return sorted({file.by for file in files if file.shared and file.by})


def _chosen(name: str, settings: Settings) -> str:
    """The file that a name stands for under these settings."""
    if name not in EITHER:
        return name
    if (either := EITHER[name]).section == "figure":
        return either.ellipsoid if settings.is_earth else either.sphere
    return str(getattr(either, settings.value(f"{either.section}.geometry")))


def _sources(settings: Settings, keys: list[str]) -> dict[str, Source]:
    """The files of the given keys. Those of the mantle layers go by the key of their list."""
    named = sources.named(settings)
    return {key: source for key, _, source in named if re.sub(r"\.\d+\.density$", "", key) in keys}


def _stored_type(name: str) -> str:
    """The declared type of an artifact, with the library's class in it spelt out so that a job can import it."""
    known = usage.imported_names(Path(artifacts.__file__))
    return re.sub(r"\w+", lambda word: known.get(word[0], word[0]), Artifacts.__annotations__[name])
