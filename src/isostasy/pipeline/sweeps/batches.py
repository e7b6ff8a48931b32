"""Deal the members of each sweep into jobs.

A member reads what the rule of its model reads, under the member's own settings.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from isostasy.errors import InputError
from isostasy.pipeline import config, fingerprints
from isostasy.pipeline.plan import Plan, wildcards_for
from isostasy.pipeline.settings import Settings, config_keys
from isostasy.pipeline.stages import Stage, Stages
from isostasy.pipeline.sweeps import members
from isostasy.pipeline.variants import Variants

BATCH_SIZE = 100
"""Members in one job at degree 180; fewer above, so that a batch stays short."""


class Batch(NamedTuple):
    """Members that share all their inputs.

    ``indices`` are their places in the sweep, and ``members`` the settings that their
    model reads.
    """

    inputs: dict[str, str]
    indices: list[int]
    members: list[config.Plain]


class Sweeps:
    """The jobs of a run's sweeps. Each batch is named by a hash of its members.

    The methods that take wildcards are for the rules in rules/sweeps.smk.
    """

    def __init__(self, plan: Plan, stages: Stages, variants: Variants) -> None:
        self._plan = plan
        self._variants = variants
        self._members: dict[str, list[members.Member]] = {}
        self._batches: dict[str, dict[str, Batch]] = {}

        for name, sweep in plan.settings.sweeps.items():
            self._members[name] = members.expand(name, plan.settings)
            stage = stages.producer(f"{plan.out}/moho/{sweep.model}.nc")
            self._batches[name] = self._deal(name, stage)
            self._require_influence(name, stage)

    def _deal(self, name: str, stage: Stage) -> dict[str, Batch]:
        sweep = self._plan.settings.sweeps[name]
        reference = self._plan.settings.reference_files.get(sweep.reference)
        settings = [member.settings for member in self._members[name]]

        groups: dict[tuple[tuple[str, Any], ...], list[int]] = defaultdict(list)
        for index, member in enumerate(settings):
            inputs = dict(stage.inputs(wildcards_for(member)))
            if reference:
                inputs["reference"] = reference
            groups[tuple(inputs.items())].append(index)

        keys = ["body", *stage.settings.swept]
        batches = {}
        for shared, indices in groups.items():
            size = _batch_size(sweep.model, settings[indices[0]].degree)
            for start in range(0, len(indices), size):
                part = indices[start : start + size]
                values = [settings[index].subset(keys) for index in part]
                batch = Batch(dict(shared), part, values)
                batches[fingerprints.digest([shared, values])] = batch
        return batches

    def _require_influence(self, name: str, stage: Stage) -> None:
        """Refuse a swept setting that neither the model nor any stage before it reads."""
        read = set(stage.settings.swept)
        for batch in self._batches[name].values():
            member = self._members[name][batch.indices[0]]
            read |= self._variants.settings_behind_inputs(stage, member.settings)
        read = config_keys(read)

        model = self._plan.settings.sweeps[name].model
        for setting in self._members[name][0].point:
            section = setting.partition(".")[0]
            if setting not in read and section not in read:
                raise InputError(
                    f"sweeps.{name}: '{setting}' does not change the {model} model; "
                    "set the sweep's 'model'"
                )

    def _batch(self, wildcards: Any) -> Batch:
        return self._batches[wildcards.sweep][wildcards.batch]

    def first_member(self, wildcards: Any) -> Settings:
        """Return the settings of a batch's first member."""
        first = self._batch(wildcards).indices[0]
        return self._members[wildcards.sweep][first].settings

    def names(self, *, grid: bool) -> list[str]:
        """Return the names of the sweeps that are grids, or of the others."""
        sweeps = self._plan.settings.sweeps.items()
        return [name for name, sweep in sweeps if bool(sweep.grid) == grid]

    def model_files(self, wildcards: Any) -> list[str]:
        """Return the files that a batch is solved from, and the reference that scores it."""
        return list(self._batch(wildcards).inputs.values())

    def batch_task(self, wildcards: Any) -> config.Plain:
        """Return the solver of a batch, the names of its files, and each member's settings."""
        settings = self._plan.settings
        batch = self._batch(wildcards)
        return {
            "solver": settings.models[settings.sweeps[wildcards.sweep].model].solver,
            "file_names": list(batch.inputs),
            "members": batch.members,
        }

    def batch_tables(self, wildcards: Any) -> list[str]:
        """Return the tables of all the batches of a sweep."""
        return self._batch_files(wildcards.sweep, "csv")

    def batch_maps(self, wildcards: Any) -> list[str]:
        """Return the maps of all the batches of a sweep."""
        return self._batch_files(wildcards.sweep, "npz")

    def _batch_files(self, sweep: str, ending: str) -> list[str]:
        folder = f"{self._plan.out}/sweeps/batches/{sweep}"
        return [f"{folder}/{name}.{ending}" for name in self._batches[sweep]]

    def first_inputs(self, wildcards: Any) -> list[str]:
        """Return the inputs of a sweep's first batch, which give the sweep its provenance."""
        first, *_ = self._batches[wildcards.sweep].values()
        return list(first.inputs.values())

    def table_task(self, wildcards: Any) -> config.Plain:
        """Return a sweep as the config gives it, and its points in the batches' order."""
        name = wildcards.sweep
        points = [
            {"member": index, **self._members[name][index].point}
            for batch in self._batches[name].values()
            for index in batch.indices
        ]
        return {"sweep": self._plan.settings.value(f"sweeps.{name}"), "points": points}


def _batch_size(model: str, degree: int) -> int:
    """Return how many members take as long as `BATCH_SIZE` inversions at degree 180."""
    cost = (degree / 180) ** 3
    if model != "exact":
        cost /= 10
    return min(max(int(BATCH_SIZE / cost), 1), BATCH_SIZE)
