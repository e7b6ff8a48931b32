"""What the rules ask of the settings: paths, the parameters of each job, and the batches of each sweep."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from isostasy.files.datasets import DATASETS
from isostasy.pipeline import config, fingerprints, members, resources, stages
from isostasy.pipeline.config import Settings
from isostasy.pipeline.stages import MODELS, STAGES

ByWildcards = Callable[[Any], Any]

BATCH_SIZE = 100
"""Members in one job at degree 180; fewer above, so that a batch stays short."""

_PAPER_SETTINGS = ("degree", "grid_step_deg", "gravity", "density", "stripping", "airy", "vmm")
_PAPER_INPUTS = ("inputs.gravity", "inputs.relief", "inputs.ice", "inputs.crust1", "inputs.crust2")


class Plan:
    """The jobs of one run.

    A sweep member that changes a stage's settings gets its own copy of that stage, and of those after it,
    under ``variants/<hash>/``. The rules of the stages take that prefix as their ``variant`` wildcard.
    """

    def __init__(self, settings: Settings) -> None:
        self.config = settings
        self.settings = stages.with_derived(settings)
        self.root = config.workflow_folder()
        self.out = f"results/{settings['run']}"
        self._variants: dict[tuple[str, str], Settings] = {}
        self._keys: dict[tuple[str, int], str] = {}
        self._members = {name: members.expand(name, settings) for name in settings["sweeps"]}
        self._derived = {name: [stages.with_derived(m) for _, m in found] for name, found in self._members.items()}
        self.batches = {name: self._batches(name) for name in self._members}

    @property
    def has_picks(self) -> bool:
        """Whether the config names picks, and so asks for the combined model."""
        return self.settings["inputs"]["picks"] is not None

    @property
    def mohos(self) -> dict[str, str]:
        """The file of every Moho model of this run."""
        names = ["vmm", "vmm_anomaly", "airy", "exact", *(["combined"] if self.has_picks else [])]
        return {name: f"{self.out}/moho/{name}.nc" for name in names}

    @property
    def named_references(self) -> dict[str, Settings]:
        """The sources of all references but the CRUST models. The run's own picks are one."""
        return self.settings["references"] | ({"picks": self.settings["inputs"]["picks"]} if self.has_picks else {})

    @property
    def references(self) -> dict[str, str]:
        """The file of every reference."""
        named = self.named_references.items()
        files = {name: f"{self.out}/references/{name}.{'csv' if 'datum' in source else 'nc'}" for name, source in named}
        return self.files("crust2", "crust1") | files

    @property
    def reference_inputs(self) -> dict[str, str]:
        """The references as a rule's inputs, under names that no model has."""
        return {f"reference_{name}": path for name, path in self.references.items()}

    @property
    def comparison(self) -> Settings:
        """What is compared with what, and which references are the very picks that the run is conditioned on."""
        marks = {name: self._fingerprint(source) for name, source in self.named_references.items()}
        same = [name for name, mark in marks.items() if mark == marks.get("picks")]
        return {"models": list(self.mohos), "reference_names": list(self.references), "same_as_picks": same}

    def published(self, *names: str) -> dict[str, str]:
        """The files of published values and of the causes of differences."""
        return {name: str(self.root / "data" / "published" / f"{name}.csv") for name in names}

    @property
    def has_default_inputs(self) -> bool:
        """Whether everything behind the scorecard is as in config.yaml."""
        keys = (*_PAPER_SETTINGS, *_PAPER_INPUTS)
        return config.subset(self.settings, keys) == config.subset(config.load(), keys)

    def locate(self, source: Mapping[str, Any]) -> str:
        """The file behind a named data set or a path."""
        dataset = DATASETS.get(source["path"])
        return str(dataset.locate(self.root / "data") if dataset else Path(source["path"]).expanduser())

    def _sources(self, settings: Settings) -> dict[str, Settings]:
        return {key: source for key, _, source in config.sources(settings)}

    def _source_inputs(self, sources: Mapping[str, Settings]) -> dict[str, str]:
        return {_slot(key): self.locate(source) for key, source in sources.items()}

    def _fingerprint(self, source: Mapping[str, Any]) -> str:
        pinned = DATASETS[source["path"]].sha256 if source["path"] in DATASETS else None
        return pinned or fingerprints.of_input(Path(self.locate(source)))

    def job(self, script: str, *keys: str, uses: Iterable[str] = (), **values: Any) -> Settings:
        """A rule's one parameter: just the settings it uses, and a hash of the code it runs.

        ``uses`` names library files that the script loads by name, and ``values`` are further settings.
        """
        files = [self.root / "scripts" / f"{script}.py", *(fingerprints.PACKAGE / name for name in uses)]
        return {"settings": config.subset(self.settings, keys) | values, "code": fingerprints.of_code(files)}

    def _reading(self, script: str, settings: Settings, sources: Mapping[str, Settings]) -> Settings:
        found = {
            key: {**source, "slot": _slot(key), "fingerprint": self._fingerprint(source)}
            for key, source in sources.items()
        }
        return self.job(script, **settings) | {"sources": found}

    def _key(self, stage: str, settings: Settings) -> str:
        if (stage, id(settings)) not in self._keys:
            upstream = [self._key(name, settings) for name in STAGES[stage].upstream]
            own = [config.get(settings, key) for key in STAGES[stage].keys]
            self._keys[stage, id(settings)] = fingerprints.digest([stage, own, upstream])
        return self._keys[stage, id(settings)]

    def files(self, *names: str, settings: Settings | None = None) -> dict[str, str]:
        """The artifacts of stages, for the run or for a sweep member."""
        paths = {}
        for name in names:
            variant = ""
            if settings and self._key(name, settings) != self._key(name, self.settings):
                variant = f"variants/{self._key(name, settings)}/"
                self._variants[name, variant] = settings
                self.files(*STAGES[name].upstream, settings=settings)
            paths[name] = f"{self.out}/{variant}{STAGES[name].path}"
        return paths

    def _stage(self, name: str | None, wildcards: Any) -> tuple[stages.Stage, Settings]:
        name = name or wildcards.stage
        return STAGES[name], self._variants[name, wildcards.variant] if wildcards.variant else self.settings

    def stage_inputs(self, name: str | None = None) -> ByWildcards:
        """The input function of a stage's rule. Without a name, the ``stage`` wildcard gives it."""

        def inputs(wildcards: Any) -> dict[str, str]:
            stage, settings = self._stage(name, wildcards)
            sources = self._sources(config.subset(settings, stage.keys))
            return self.files(*stage.upstream, settings=settings) | self._source_inputs(sources)

        return inputs

    def stage_job(self, name: str | None = None) -> ByWildcards:
        """The parameter function of a stage's rule."""

        def job(wildcards: Any) -> Settings:
            stage, settings = self._stage(name, wildcards)
            own = config.subset(settings, stage.keys)
            return self._reading(stage.script, own, self._sources(own))

        return job

    def _reference_source(self, name: str) -> dict[str, Settings]:
        return {"inputs.picks" if name == "picks" else f"references.{name}": self.named_references[name]}

    def reference_job(self, script: str) -> ByWildcards:
        """The parameter function of the rules that read a reference."""

        def job(wildcards: Any) -> Settings:
            source = self._reference_source(wildcards.name)
            return self._reading(script, config.subset(self.settings, source), source)

        return job

    def reference_input(self, wildcards: Any) -> dict[str, str]:
        """The input function of those rules."""
        return self._source_inputs(self._reference_source(wildcards.name))

    def _degree(self, wildcards: Any) -> int:
        if batch := getattr(wildcards, "batch", None):
            return self.batches[wildcards.sweep][batch]["degree"]
        variant = getattr(wildcards, "variant", "")
        return next((s for (_, v), s in self._variants.items() if v == variant), self.settings)["degree"]

    def threads(self, wildcards: Any) -> int:
        """The thread function of rules that are dominated by transforms."""
        return resources.threads(self._degree(wildcards))

    def memory(self, rule: str) -> ByWildcards:
        """A rule's ``mem_mb``."""
        return lambda wildcards: resources.memory_mb(rule, self._degree(wildcards))

    def runtime(self, rule: str) -> ByWildcards:
        """A rule's ``runtime``, in minutes."""
        return lambda wildcards: resources.runtime_minutes(rule, self._degree(wildcards))

    def _batches(self, name: str) -> dict[str, Settings]:
        """A sweep's jobs by a hash of their members. The members of one job share all their inputs."""
        sweep = self.settings["sweeps"][name]
        keys, upstream = MODELS[sweep["model"]]
        groups: dict[tuple[tuple[str, str], ...], list[int]] = defaultdict(list)
        for index, member in enumerate(self._derived[name]):
            inputs = self.files(*upstream, settings=member) | {"reference": self.references[sweep["reference"]]}
            if sweep["model"] == "exact" and "fit" in member["exact"].values():
                inputs["scalars"] = f"{self.out}/moho/exact_scalars.csv"
            groups[tuple(inputs.items())].append(index)
        batches = {}
        for shared, indices in groups.items():
            degree = self._derived[name][indices[0]]["degree"]
            cost = (degree / 180) ** 3 / (1 if sweep["model"] == "exact" else 10)
            size = min(max(int(BATCH_SIZE / cost), 1), BATCH_SIZE)
            for start in range(0, len(indices), size):
                part = indices[start : start + size]
                own = [config.subset(self._derived[name][i], keys) for i in part]
                batch = {"inputs": dict(shared), "degree": degree, "indices": part, "members": own}
                batches[fingerprints.digest([shared, own])] = batch
        return batches

    @property
    def sweep_tables(self) -> dict[str, str]:
        """The table of each sweep, as a rule's inputs."""
        return {f"sweep_{name}": f"{self.out}/sweeps/{name}.csv" for name in self.batches}

    def sweep_pattern(self, *, grid: bool) -> str:
        """Matches the names of the sweeps that are grids, or of those that are not."""
        names = [name for name, sweep in self.settings["sweeps"].items() if bool(sweep["grid"]) == grid]
        return "|".join(map(re.escape, names)) or "(?!)"

    def sweep_provenance(self, wildcards: Any) -> dict[str, str]:
        """The artifacts of a sweep's first batch, whose input hashes its cube records."""
        return next(iter(self.batches[wildcards.sweep].values()))["inputs"]

    def batch_inputs(self, wildcards: Any) -> dict[str, str]:
        """The input function of a sweep's batch."""
        return self.batches[wildcards.sweep][wildcards.batch]["inputs"]

    def batch_job(self, wildcards: Any) -> Settings:
        """The parameter function of a sweep's batch."""
        own = self.batches[wildcards.sweep][wildcards.batch]["members"]
        model = self.settings["sweeps"][wildcards.sweep]["model"]
        return self.job("sweep_batch", "region", model=model, members=own, cache=f"{self.out}/sweeps/members")

    def batch_files(self, wildcards: Any) -> list[str]:
        """The input function of a sweep's table."""
        return [f"{self.out}/sweeps/batches/{wildcards.sweep}/{batch}.csv" for batch in self.batches[wildcards.sweep]]

    def sweep_job(self, wildcards: Any) -> Settings:
        """The parameter function of a sweep's table: the swept values, in the order of the batches."""
        order = [index for batch in self.batches[wildcards.sweep].values() for index in batch["indices"]]
        points = [{"member": index, **self._members[wildcards.sweep][index][0]} for index in order]
        return self.job("sweep_table", sweep=self.settings["sweeps"][wildcards.sweep], points=points)


def _slot(key: str) -> str:
    """The name, among a rule's inputs, of the file that a config key names."""
    return "source_" + key.replace(".", "_")
