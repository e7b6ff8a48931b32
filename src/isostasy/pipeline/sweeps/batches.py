"""Deal the members of each sweep into jobs."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from isostasy.pipeline import config, fingerprints
from isostasy.pipeline.plan import Plan
from isostasy.pipeline.settings import Settings
from isostasy.pipeline.sweeps import members

BATCH_SIZE = 100
"""Members in one job at degree 180; fewer above, so that a batch stays short."""


class Batch(NamedTuple):
    """Members that share all their inputs: their places in the sweep, and the settings that their model reads."""

    inputs: dict[str, str]
    indices: list[int]
    members: list[config.Plain]


class Sweeps:
    """The jobs of a run's sweeps. ``batches`` holds those of each by a hash of their members."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._members = {
            name: members.expand(name, plan.settings) for name in plan.settings.sweeps
        }
        self.batches = {name: self._deal(name) for name in self._members}

    def _deal(self, name: str) -> dict[str, Batch]:
        sweep, solver = (
            self._plan.settings.sweeps[name],
            members.solver_of(name, self._plan.settings),
        )
        settings = [member for _, member in self._members[name]]
        reference = self._plan.settings.reference_files.get(sweep.reference)

        groups: dict[tuple[tuple[str, str], ...], list[int]] = defaultdict(list)
        for index, member in enumerate(settings):
            files = solver.inputs(member)
            paths = self._plan.all_made_with(member, files.values())
            inputs = {name: paths[file] for name, file in files.items()}
            if reference:
                inputs["reference"] = reference
            groups[tuple(inputs.items())].append(index)

        batches = {}
        for shared, indices in groups.items():
            cost = (settings[indices[0]].degree / 180) ** 3 / (
                1 if sweep.model == "exact" else 10
            )
            size = min(max(int(BATCH_SIZE / cost), 1), BATCH_SIZE)
            for start in range(0, len(indices), size):
                part = indices[start : start + size]
                own = [settings[i].subset(["body", *solver.settings]) for i in part]
                batches[fingerprints.digest([shared, own])] = Batch(
                    dict(shared), part, own
                )
        return batches

    def _batch(self, wildcards: Any) -> Batch:
        return self.batches[wildcards.sweep][wildcards.batch]

    def first_member(self, wildcards: Any) -> Settings:
        """The settings of a batch's first member."""
        _, settings = self._members[wildcards.sweep][self._batch(wildcards).indices[0]]
        return settings

    def pattern(self, *, grid: bool) -> str:
        """Matches the names of the sweeps that are grids, or of those that are not."""
        names = [
            name
            for name, sweep in self._plan.settings.sweeps.items()
            if bool(sweep.grid) == grid
        ]
        return "|".join(map(re.escape, names)) or "(?!)"

    def model_inputs(self, wildcards: Any) -> dict[str, str]:
        """The files that the members of a batch are solved from, and the reference that scores them."""
        return self._batch(wildcards).inputs

    def batch_task(self, wildcards: Any) -> config.Plain:
        """The function that solves the members of a batch, and the settings of each."""
        solver = members.solver_of(wildcards.sweep, self._plan.settings)
        return {"solver": solver.function, "members": self._batch(wildcards).members}

    def batch_files(self, wildcards: Any) -> list[str]:
        """The results of all the batches of a sweep."""
        folder = f"{self._plan.out}/sweeps/batches/{wildcards.sweep}"
        return [f"{folder}/{name}.csv" for name in self.batches[wildcards.sweep]]

    def first_inputs(self, wildcards: Any) -> list[str]:
        """The inputs of a sweep's first batch, from which its netCDF files take their provenance."""
        first, *_ = self.batches[wildcards.sweep].values()
        return list(first.inputs.values())

    def table_task(self, wildcards: Any) -> config.Plain:
        """A sweep as the config gives it, and the swept values of its members in the order of the batches."""
        name = wildcards.sweep
        order = [
            index for batch in self.batches[name].values() for index in batch.indices
        ]
        points = [{"member": index, **self._members[name][index][0]} for index in order]
        return {"sweep": self._plan.settings.value(f"sweeps.{name}"), "points": points}
