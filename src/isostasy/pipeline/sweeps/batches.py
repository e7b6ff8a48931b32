"""Deal the members of each sweep into jobs."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from isostasy.pipeline import config, fingerprints, resources, usage
from isostasy.pipeline.plan import Inputs, Plan
from isostasy.pipeline.settings import Settings
from isostasy.pipeline.sweeps import members

BATCH_SIZE = 100
"""Members in one job at degree 180; fewer above, so that a batch stays short."""


class Batch(NamedTuple):
    """Members that share all their inputs: their places in the sweep, and the settings that their model reads."""

    inputs: Inputs
    indices: list[int]
    members: list[config.Plain]


class Sweeps:
    """The jobs of a run's sweeps. ``batches`` holds those of each by a hash of their members."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._members = {name: members.expand(name, plan.settings) for name in plan.settings.sweeps}
        self.batches = {name: self._deal(name) for name in self._members}
        self.request = resources.Request("sweep_batch", self._first_member)

    def _deal(self, name: str) -> dict[str, Batch]:
        sweep, settings = self._plan.settings.sweeps[name], [member for _, member in self._members[name]]
        used = usage.of(members.model_file(members.model_of(name, self._plan.settings)))
        reference = self._plan.files(["references"]).get(f"references:{sweep.reference}")
        groups: dict[tuple[tuple[str, str], ...], list[int]] = defaultdict(list)
        for index, member in enumerate(settings):
            unused = set() if "fit" in dict(member.exact).values() else {"exact_scalars"}
            inputs = self._plan.files(used.inputs - unused, member) | ({"reference": reference} if reference else {})
            groups[tuple(inputs.items())].append(index)
        batches = {}
        for shared, indices in groups.items():
            cost = (settings[indices[0]].degree / 180) ** 3 / (1 if sweep.model == "exact" else 10)
            size = min(max(int(BATCH_SIZE / cost), 1), BATCH_SIZE)
            for start in range(0, len(indices), size):
                part = indices[start : start + size]
                own = [settings[i].subset(used.settings) for i in part]
                batches[fingerprints.digest([shared, own])] = Batch(dict(shared), part, own)
        return batches

    def _batch(self, wildcards: Any) -> Batch:
        return self.batches[wildcards.sweep][wildcards.batch]

    def _first_member(self, wildcards: Any) -> Settings:
        return self._members[wildcards.sweep][self._batch(wildcards).indices[0]][1]

    def pattern(self, *, grid: bool) -> str:
        """Matches the names of the sweeps that are grids, or of those that are not."""
        names = [name for name, sweep in self._plan.settings.sweeps.items() if bool(sweep.grid) == grid]
        return "|".join(map(re.escape, names)) or "(?!)"

    def batch_inputs(self, wildcards: Any) -> Inputs:
        """The input function of a batch."""
        return self._batch(wildcards).inputs

    def batch_job(self, wildcards: Any) -> config.Plain:
        """The parameter function of a batch."""
        model = members.model_of(wildcards.sweep, self._plan.settings)
        task = {"model": model, "members": self._batch(wildcards).members, "cache": f"{self._plan.out}/sweeps/members"}
        return self._plan.job("sweep_batch", task=task, loads=[members.model_file(model)])

    def table_inputs(self, wildcards: Any) -> Inputs:
        """The input function of a table: its batches, and the first one's artifacts for their provenance."""
        batches, folder = self.batches[wildcards.sweep], f"{self._plan.out}/sweeps/batches/{wildcards.sweep}"
        return next(iter(batches.values())).inputs | {f"batches:{name}": f"{folder}/{name}.csv" for name in batches}

    def table_job(self, wildcards: Any) -> config.Plain:
        """The parameter function of a table: the swept values, in the order of the batches."""
        name = wildcards.sweep
        order = [index for batch in self.batches[name].values() for index in batch.indices]
        points = [{"member": index, **self._members[name][index][0]} for index in order]
        return self._plan.job(
            "sweep_table", task={"sweep": self._plan.settings.value(f"sweeps.{name}"), "points": points}
        )
